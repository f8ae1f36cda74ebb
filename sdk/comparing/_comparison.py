"""What `compare` returns: a trial for each target, and the table of them all."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

from spikeloom.core.errors import unknown_name
from spikeloom.core.machines.machine import Run
from spikeloom.core.machines.program_machine import Result
from spikeloom.core.support.disk import PathLike
from spikeloom.core.support.display import html_table, text_table, with_prefix
from spikeloom.core.targets.cost import Cost, estimates, shown
from spikeloom.core.targets.target import Fit
from spikeloom.plots._bars import Bar, plot_bars

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ESTIMATED = "~"


@dataclass(frozen=True)
class Trial:
    """One target's verdict and, if it ran, its `result`, with the warnings that it gave as `notes`.

    `agreement` is the share of a program's output values that equal those of `reference`. For a
    circuit it is the spikes that both have, of those that either has. `wall_seconds` is what this
    computer took to compile and run.
    """

    label: str
    fit: Fit
    result: Run | Result | None = None
    agreement: float | None = None
    wall_seconds: float | None = None
    notes: tuple[str, ...] = ()

    @property
    def cost(self) -> Cost | None:
        return None if self.result is None else self.result.cost


class Comparison(Mapping[str, Trial]):
    """The trials by target. It prints as one table."""

    def __init__(self, trials: Iterable[Trial]) -> None:
        self._trials = {trial.label: trial for trial in trials}

    def __getitem__(self, label: str) -> Trial:
        if label not in self._trials:
            raise unknown_name("compared target", label, self._trials)
        return self._trials[label]

    def __iter__(self) -> Iterator[str]:
        return iter(self._trials)

    def __len__(self) -> int:
        return len(self._trials)

    def records(self) -> list[dict[str, object]]:
        """Return a dict for each target, all with the same keys, as `pandas.DataFrame` takes them.

        Time is in seconds and energy in joules. "estimated" names the figures that are not counted.
        """
        return [
            {
                "target": trial.label,
                "verdict": trial.fit.verdict,
                "agreement": trial.agreement,
                **{name: _figures(trial).get(name) for name in self._names()},
                "wall_seconds": trial.wall_seconds,
                "estimated": " ".join(trial.cost.estimated) if trial.cost else "",
            }
            for trial in self.values()
        ]

    def plot(self, path: PathLike | None = None, *, title: str = "") -> Figure:
        """Draw each target's agreement, time and energy, and save the picture if given a path."""
        trials = list(self.values())
        agreement = [
            Bar(trial.agreement, _percent(trial.agreement) or trial.fit.verdict) for trial in trials
        ]
        panels = {"agreement with reference": agreement}
        for name, heading in (("time", "time on the hardware"), ("energy", "energy")):
            panels[heading] = [
                Bar(
                    _figures(trial).get(name),
                    _cell(trial, name) or "no figure",
                    _is_estimated(trial, name),
                )
                for trial in trials
            ]
        labels = [f"{trial.label} ({trial.fit.verdict})" for trial in trials]
        return plot_bars(labels, panels, path, title)

    def __repr__(self) -> str:
        notes = (textwrap.fill(note, 100, subsequent_indent="  ") for note in self._notes())
        return "\n".join([text_table(self._rows()), "", *notes])

    def _repr_html_(self) -> str:
        return html_table("Targets compared", self._rows(), self._notes())

    def _names(self) -> list[str]:
        names = (name for trial in self.values() for name in _figures(trial))
        return list(dict.fromkeys(["time", "energy", *names]))

    def _rows(self) -> list[list[str]]:
        trials = list(self.values())
        took = (t.wall_seconds and with_prefix(t.wall_seconds, "s") for t in trials)
        return [
            ["", *self],
            ["verdict", *(trial.fit.verdict for trial in trials)],
            ["agreement", *(_percent(trial.agreement) for trial in trials)],
            *(
                [name.replace("_", " "), *(_cell(t, name) for t in trials)]
                for name in self._names()
            ),
            ["wall time here", *(text or "" for text in took)],
        ]

    def _notes(self) -> list[str]:
        return [
            f"{_ESTIMATED} is an estimate. Wall time is measured; all else is counted.",
            *self._remarks(),
        ]

    def _remarks(self) -> list[str]:
        """Return a line for each target that changes, refuses, warns of or estimates anything."""
        notes = []
        # What `reference` warns of is the input's fault, on all targets.
        said: tuple[str, ...] = ()
        for trial in self.values():
            own = [note for note in trial.notes if note not in said]
            said = trial.notes if trial.label == "reference" else said
            sources = estimates(trial.cost) if trial.cost else []
            reasons = () if trial.fit.verdict == "exact" else trial.fit.reasons
            if sentences := [*reasons, *own, *sources]:
                notes.append(f"{trial.label}: {' '.join(sentences)}")
        return notes


def _figures(trial: Trial) -> dict[str, float]:
    return trial.cost.figures() if trial.cost else {}


def _is_estimated(trial: Trial, name: str) -> bool:
    return bool(trial.cost and name in trial.cost.estimated)


def _cell(trial: Trial, name: str) -> str:
    if (value := _figures(trial).get(name)) is None:
        return ""
    return _ESTIMATED * _is_estimated(trial, name) + shown(name, value)


def _percent(share: float | None) -> str:
    """Rounded down, so that only full agreement shows as 100%."""
    return "" if share is None else f"{math.floor(1000 * share + 1e-9) / 10:g}%"
