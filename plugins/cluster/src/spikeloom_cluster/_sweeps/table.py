"""What a sweep gives: rows, failures, and how well its workers were used."""

from __future__ import annotations

import io
import json
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.display import counted, html_table, text_table
from spikeloom.files import replacing, write_table
from spikeloom_cluster._sweeps.agenda import Agenda, Row
from spikeloom_cluster._sweeps.job import Outcome
from spikeloom_cluster._sweeps.values import decoded, encoded, key_of
from spikeloom_cluster._text import PathLike

_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_WIDTH = 40, 20, 40


@dataclass(frozen=True)
class Failure:
    """A job that failed on its last try."""

    parameters: dict[str, Any]
    traceback: str

    def __str__(self) -> str:
        last_line = self.traceback.strip().rpartition("\n")[2]
        return f"{described(self.parameters)}: {last_line}"


@dataclass(frozen=True)
class Usage:
    """Of one start: the `jobs` that it ran, reducers included, and the `busy` seconds in them."""

    jobs: int
    workers: int
    seconds: float
    busy: float

    @property
    def utilisation(self) -> float:
        """The share of the workers' time that went into jobs."""
        return self.busy / offered if (offered := self.workers * self.seconds) else 0.0

    def __str__(self) -> str:
        if not self.jobs:
            return "nothing was left to run"
        return (
            f"{counted(self.jobs, 'call')} in {self.seconds:,.1f} s, "
            f"on {counted(self.workers, 'worker')} busy {self.utilisation:.0%} of the time"
        )


class Table:
    """A row for each job that succeeded: a dict of its parameters and results.

    `table["name"]` is a column, and `pandas.DataFrame(table.rows)` works. `reduced` is the table
    of the reducer's last answer for each group.
    """

    def __init__(self, _rows: Iterable[Row] = ()) -> None:
        self.rows = list(_rows)
        self.columns = list(dict.fromkeys(name for row in self.rows for name in row))
        self.failures: list[Failure] = []
        self.folder: Path | None = None
        self.usage: Usage | None = None
        self._reduced: list[Row] = []

    @property
    def reduced(self) -> Table:
        return Table(self._reduced)

    def __len__(self) -> int:
        return len(self.rows)

    def __iter__(self) -> Iterator[Row]:
        return iter(self.rows)

    def __getitem__(self, column: str) -> list[Any]:
        if column not in self.columns:
            raise sl.unknown_name("column", column, self.columns)
        return [row.get(column) for row in self.rows]

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Table):
            return NotImplemented
        mine, theirs = (key_of(encoded([each.rows, each._reduced])) for each in (self, other))
        return mine == theirs

    def __repr__(self) -> str:
        lines = [text_table(self._shown(), left=0) if self.rows else "(no rows)", *self._notes()]
        return "\n".join(lines)

    def _repr_html_(self) -> str:
        return html_table(counted(len(self), "row"), self._shown(), self._notes())

    def _shown(self) -> list[list[str]]:
        names = self.columns[:_SHOWN_COLUMNS]
        rows = ([row.get(name, "") for name in names] for row in self.rows[:_SHOWN_ROWS])
        return [list(map(brief, row)) for row in (names, *rows)]

    def _notes(self) -> list[str]:
        unseen = {
            "more row": len(self) - _SHOWN_ROWS,
            "more column": len(self.columns) - _SHOWN_COLUMNS,
            "failed job": len(self.failures),
        }
        return [f"... and {counted(count, noun)}" for noun, count in unseen.items() if count > 0]

    def csv(self) -> str:
        """Return the table as CSV. Lists, dicts and arrays are written as JSON."""
        rows = ([_cell(row.get(name)) for name in self.columns] for row in self.rows)
        write_table(text := io.StringIO(), self.columns, rows)
        return text.getvalue() if self.columns else ""

    def save(self, path: PathLike) -> None:
        """Write `csv()` to a file."""
        with replacing(path) as temporary:
            temporary.write_text(self.csv(), "utf-8", "backslashreplace")


def table_of(agenda: Agenda, failures: Mapping[str, Outcome], folder: Path) -> Table:
    table = Table(agenda.rows())
    table._reduced, table.folder = agenda.reduced_rows(), folder
    table.failures = [
        Failure(decoded(job.parameters), str(failures[key].error))
        for key, job in agenda.jobs.items()
        if key in failures and key not in agenda.finished
    ]
    return table


def described(parameters: Mapping[str, Any]) -> str:
    return ", ".join(f"{name}={brief(value)}" for name, value in parameters.items()) or "the job"


def brief(value: object) -> str:
    if isinstance(value, np.ndarray) and value.size > 6:
        return f"array{value.shape}"
    text = f"{value:.6g}" if isinstance(value, float) else str(value)
    return text if len(text) <= _SHOWN_WIDTH else f"{text[: _SHOWN_WIDTH - 3]}..."


def _cell(value: object) -> object:
    if not isinstance(value, list | tuple | dict | np.ndarray):
        return value
    try:
        return json.dumps(
            value, default=lambda e: e.tolist() if isinstance(e, np.ndarray) else str(e)
        )
    except TypeError:  # JSON has no keys like its keys.
        return json.dumps(encoded(value))
