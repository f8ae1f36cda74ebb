"""Changes that a circuit makes to its own neurons during a run, and the ticks when it does."""

from __future__ import annotations

import heapq
from bisect import bisect_left
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.circuits.tables import frozen
from spikeloom.core.support.arguments import Floats, Ints, whole_number, whole_numbers


@dataclass(frozen=True, init=False)
class Trigger:
    """The ticks `at`, repeated `every` so many ticks if that is given, and only before `until`.

    >>> lesson = Trigger(at=100, every=500, until=2000)
    >>> lesson.after(50).next(700)
    1150
    """

    at: tuple[int, ...]
    every: int | None
    until: int | None

    def __init__(
        self, at: ArrayLike = 0, *, every: int | None = None, until: int | None = None
    ) -> None:
        vars(self).update(
            at=tuple(np.unique(whole_numbers(at, "A trigger's tick")).tolist()),
            every=None if every is None else whole_number(every, "every", 1),
            until=None if until is None else whole_number(until, "until"),
        )

    def after(self, ticks: int) -> Trigger:
        """Return the trigger that follows each tick of this one by `ticks`."""
        ticks = whole_number(ticks, "The ticks after a trigger")
        until = None if self.until is None else self.until + ticks
        return Trigger([tick + ticks for tick in self.at], every=self.every, until=until)

    def next(self, tick: int) -> int | None:
        """Return its first tick from `tick` on, or None if there is none."""
        past = bisect_left(self.at, tick)
        coming = list(self.at[past : past + 1])
        if self.every:
            coming += [tick + (start - tick) % self.every for start in self.at[:past]]
        first = min(coming, default=None)
        return None if first is None or (self.until is not None and first >= self.until) else first


class Policy(NamedTuple):
    """New values, one for each of `neurons`, that are set just before each tick of `trigger`."""

    trigger: Trigger
    neurons: Ints
    changes: Mapping[str, Floats]

    def _moved(self, ids: Ints, ticks: int = 0) -> Policy:
        """Return the policy for a circuit in which neuron i is `ids[i]`, `ticks` later."""
        return Policy(self.trigger.after(ticks), frozen(ids[self.neurons]), self.changes)


def timetable(policies: Sequence[Policy], start: int, end: int) -> Iterator[tuple[int, Policy]]:
    """Yield each tick from `start` up to `end` on which a policy is due, with that policy."""

    def ticks_of(order: int) -> Iterator[tuple[int, int]]:
        tick = start - 1
        while (due := policies[order].trigger.next(tick + 1)) is not None and due < end:
            yield (tick := due), order

    for tick, order in heapq.merge(*map(ticks_of, range(len(policies)))):
        yield tick, policies[order]
