"""A run's numbered folder, and what it says about the run."""

from __future__ import annotations

from dataclasses import asdict, astuple, dataclass
from pathlib import Path
from typing import Any

import spikeloom as sl
from spikeloom.files import StoredFormat, checked_path
from spikeloom_cluster._sweeps.agenda import Agenda
from spikeloom_cluster._sweeps.grid import Grid
from spikeloom_cluster._sweeps.journal import Journal
from spikeloom_cluster._sweeps.lock import is_locked
from spikeloom_cluster._sweeps.table import Table, Usage, table_of
from spikeloom_cluster._sweeps.values import decoded
from spikeloom_cluster._text import PathLike

RECORD, JOURNAL, LOG = "run.json", "results.log", "output.log"
_FORMAT = StoredFormat("spikeloom run", 1, "Start the sweep again.")
_START = {"time": str, "message": str, "command": list, "packages": dict, "uncommitted": bool}


@dataclass
class Record:
    """One run of a sweep. `runs` gives these.

    `status` is "running", "done", "failed" (some jobs did), "interrupted" or "killed".
    """

    folder: Path
    name: str
    message: str
    status: str
    _grid: Grid
    _code: dict[str, str]
    _starts: list[dict[str, Any]]  # The facts of each start and restart.

    def __repr__(self) -> str:
        return (
            f"<Record of run {self.folder.name}: {self.name}, {self.status}, {self.message!r:.60}>"
        )

    @property
    def number(self) -> int:
        return int(self.folder.name)

    @property
    def parameters(self) -> Any:
        """The values of each parameter, or the list of points."""
        return decoded(self._grid.parameters)

    @property
    def seeds(self) -> list[int] | None:
        return self._grid.seeds

    @property
    def commit(self) -> str | None:
        """The commit of the last start, if its code was in a Git repository."""
        return self._starts[-1].get("commit")

    @property
    def packages(self) -> dict[str, str]:
        """The version of Python and of each package, at the last start."""
        return dict(self._starts[-1]["packages"])

    def table(self) -> Table:
        """Return the results so far. Nothing is run."""
        journal = Journal(self.folder / JOURNAL)
        return table_of(Agenda(self._grid, journal.successes), journal.failures, self.folder)


def runs(folder: PathLike = "runs") -> list[Record]:
    """Return the records in `folder`, the oldest first. One that is damaged gives a warning."""
    if not checked_path(folder).is_dir():
        raise sl.FileError(f"There is no folder {folder}. Name the one that the sweep was given.")
    records = []
    for number in numbers_in(Path(folder)):
        try:
            if (Path(folder, str(number)) / RECORD).exists():
                records.append(read_record(folder, number))
        except sl.FileError as error:
            sl.warn(f"{error} The run is left out.")
    return records


def numbers_in(folder: Path) -> list[int]:
    names = (each.name for each in folder.iterdir())
    return sorted(int(name) for name in names if name.isdecimal() and name == str(int(name)))


def read_record(folder: PathLike, number: int) -> Record:
    path = Path(folder, str(number), RECORD).absolute()
    if not path.exists():
        raise sl.FileError(f"There is no run {number} in {folder}. See 'spikeloom runs'.")
    with _FORMAT.reading(path) as (fields, _):
        grid = Grid(fields["parameters"], fields["seeds"], fields["by"], fields.get("revision", 0))
        name, message, status = (str(fields[each]) for each in ("name", "message", "status"))
        code, starts = dict(fields["code"]), fields["starts"]
        if not (starts and all(map(_is_start, starts)) and grid.is_sound()):
            raise TypeError("its starts or parameters have the wrong form")
        decoded(grid.parameters)
    record = Record(path.parent, name, message, status, grid, code, starts)
    if record.status == "running" and not is_locked(record.folder):
        record.status = "killed"
    return record


def _is_start(start: dict[str, Any]) -> bool:
    if "usage" in start and not all(e >= 0 for e in astuple(Usage(**start["usage"]))):
        return False
    typed = all(isinstance(start[name], kind) for name, kind in _START.items())
    return typed and isinstance(start.get("commit"), str | None)


def write_record(record: Record) -> None:
    fields: dict[str, Any] = {
        "name": record.name,
        "message": record.message,
        "status": record.status,
    }
    fields |= {**asdict(record._grid), "code": record._code, "starts": record._starts}
    _FORMAT.write(record.folder / RECORD, fields)


def changes(old: Record, new: Record) -> str:
    """Name what makes the results of one no results of the other, or return ""."""
    names = [name for name in new._code | old._code if old._code.get(name) != new._code.get(name)]
    # A name that only one of them uses merely follows from a change in its user.
    names = [n for n in names if n == "the reducer" or (n in old._code and n in new._code)] or names
    found = old._grid.differences(new._grid) + [f"the code ({', '.join(names)})"] * bool(names)
    return " and ".join(filter(None, [", ".join(found[:-1]), *found[-1:]]))
