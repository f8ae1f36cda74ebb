"""A machine's input that has not been used yet."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from spikeloom.core.spikes import (
    NO_CURRENTS,
    NO_SPIKES,
    Currents,
    CurrentsLike,
    Spikes,
    SpikesLike,
    checked_currents,
    checked_spikes,
)


class Inbox(NamedTuple):
    spikes: Spikes
    currents: Currents
    last_tick: int
    """-1 if there is no input."""

    def adding(
        self, spikes: SpikesLike | None, currents: CurrentsLike | None, now: int, neurons: int
    ) -> Inbox:
        if spikes is None and currents is None:
            return self
        forced = checked_spikes(spikes, now, neurons)
        added = checked_currents(currents, now, neurons)
        if self.spikes.ticks.size:
            forced = checked_spikes(_end_to_end(self.spikes, forced), now, neurons)
        if self.currents.ticks.size:
            added = checked_currents(_end_to_end(self.currents, added), now, neurons)
        return Inbox(forced, added, max(_last_tick(forced), _last_tick(added)))

    def before(self, tick: int) -> tuple[Spikes, Currents]:
        if self.last_tick < tick:
            return self.spikes, self.currents
        return _split(self.spikes, tick)[0], _split(self.currents, tick)[0]

    def left_at(self, tick: int) -> Inbox:
        if self.last_tick < tick:
            return EMPTY_INBOX
        return Inbox(_split(self.spikes, tick)[1], _split(self.currents, tick)[1], self.last_tick)


EMPTY_INBOX = Inbox(NO_SPIKES, NO_CURRENTS, -1)


def _last_tick(events: Spikes | Currents) -> int:
    return int(events.ticks[-1]) if events.ticks.size else -1


def _end_to_end(first: Any, second: Any) -> Any:
    return tuple(np.concatenate(pair) for pair in zip(first, second, strict=True))


def _split(events: Any, tick: int) -> tuple[Any, Any]:
    at = np.searchsorted(events.ticks, tick)
    return events._make(each[:at] for each in events), events._make(each[at:] for each in events)
