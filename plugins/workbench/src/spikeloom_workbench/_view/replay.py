"""The spikes that a view replays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_workbench._view.arrays import Ints, packed
from spikeloom_workbench._view.excerpt import Excerpt

MOST_SPIKES = 2_000_000
MOST_TICKS = 2**53 - 1  # JavaScript counts no further.


@dataclass(frozen=True)
class Replay:
    """Spikes of the excerpt's neurons from `start` up to `end`, of a run that goes on to `goal`.

    `unrecorded` counts the spikes that the run itself did not keep.
    """

    ticks: Ints
    places: Ints
    start: int
    end: int
    goal: int
    unrecorded: int = 0

    @classmethod
    def of(cls, run: sl.Run | sl.Result | sl.Spikes, excerpt: Excerpt) -> Self:
        """Take the spikes of a finished run."""
        if isinstance(run, sl.Run | sl.Result):
            start, end = (run.start, run.end) if isinstance(run, sl.Run) else (0, run.cost.ticks)
            fitted = cls._fitted(run.spikes, start, end, excerpt)
            return replace(fitted, unrecorded=run.cost.spikes - len(run.spikes.ticks))
        if not isinstance(run, sl.Spikes):
            raise sl.InputError(f"run must be a Run, a Result or Spikes, not {run!r:.60}.")
        spikes = sl.Spikes.sorted(*run)
        return cls._fitted(spikes, 0, int(spikes.ticks.max(initial=0)) + 1, excerpt)

    @classmethod
    def record(
        cls,
        machine: sl.Machine,
        ticks: int,
        spikes: tuple[ArrayLike, ArrayLike] | None,
        excerpt: Excerpt,
        progress: Callable[[int], None] | None,
    ) -> Self:
        """Run in growing steps, and stop early once the page has no room for more spikes."""
        parts, count, step = [], 0, max(1, MOST_SPIKES // len(excerpt.neurons))
        waiting = spikes
        while machine.tick < ticks and count <= MOST_SPIKES:
            length = min(step, ticks - machine.tick)
            run = machine.run(length, spikes=waiting, record=excerpt.neurons, progress=progress)
            parts.append(run.spikes)
            count, step, waiting = count + len(run.spikes.ticks), 2 * step, None
        if spikes is not None and (last := int(np.max(spikes[0], initial=0))) >= ticks:
            sl.warn(
                f"The input goes on to tick {last}, but the replay ends before tick {ticks}. "
                "Run more ticks to see the rest."
            )
        joined = sl.Spikes(*map(np.concatenate, zip(*parts, strict=True)))
        return cls._fitted(joined, 0, ticks, excerpt)

    @classmethod
    def _fitted(cls, spikes: sl.Spikes, start: int, goal: int, excerpt: Excerpt) -> Self:
        if goal <= start:
            raise sl.InputError("The run has no ticks to replay. Leave it out, or run for longer.")
        if (last := spikes.neurons.max(initial=0)) >= len(excerpt.place):
            raise sl.InputError(
                f"The run has spikes of neuron {last}, but the circuit has neurons 0 to "
                f"{len(excerpt.place) - 1}. Give the circuit that made the run."
            )
        places = excerpt.place[spikes.neurons]
        ticks, places = spikes.ticks[places >= 0], places[places >= 0]
        end = int(ticks[MOST_SPIKES]) if len(ticks) > MOST_SPIKES else goal
        end = min(end, start + MOST_TICKS)
        kept = np.searchsorted(ticks, end)
        return cls(ticks[:kept], places[:kept], start, end, goal)

    def notes(self) -> list[str]:
        notes = []
        if self.unrecorded > 0:
            notes.append(
                f"The run did not record {self.unrecorded:,} of its spikes. "
                "Run it with record=True to see them."
            )
        if self.end < self.goal:
            notes.append(
                f"The replay leaves out ticks {self.end:,} to {self.goal - 1:,}, since a view "
                f"holds at most {MOST_SPIKES:,} spikes and 2^53 ticks."
            )
        return notes

    def data(self) -> dict[str, Any]:
        """List each tick that has spikes once, with the index of its first spike."""
        firsts = np.flatnonzero(np.diff(self.ticks, prepend=-1))
        return {
            "start": str(self.start),
            "length": self.end - self.start,
            "ticks": packed(self.ticks[firsts] - self.start, "Float64"),
            "firsts": packed(np.append(firsts, len(self.ticks)), "Uint32"),
            "neurons": packed(self.places, "Uint16"),
        }
