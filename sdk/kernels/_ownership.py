"""Which of a circuit's neurons an engine holds, and a job in terms of those."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.circuits.tables import constant
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Ints, neuron_ids
from spikeloom.core.targets.target import Job
from spikeloom.kernels._neurons import find

Flags = NDArray[np.uint8]
RECORDED, AWAITED = 1, 2


class Ownership:
    """`ids` are the owned ones among `size` neurons, ascending, or None if all are owned."""

    def __init__(self, size: int, owned: ArrayLike | None) -> None:
        self.size, self.mask, count = size, constant(True, size, bool), size
        self.ids: Ints | None = None
        if owned is not None:
            self.ids = np.unique(neuron_ids(owned, "owned", size)).astype(np.int64)
            self.mask, count = np.bincount(self.ids, minlength=size) > 0, len(self.ids)
        self._all, self._none = (constant(flag, count, np.uint8) for flag in (RECORDED, 0))
        self._last: tuple[Ints, Flags] = np.empty(0, np.int64), self._none

    def places(self, neurons: NDArray[Any]) -> tuple[NDArray[np.bool_], Ints]:
        """Return which of these neurons are owned, and those ones' places among the owned."""
        if self.ids is None:
            return np.ones(len(neurons), bool), neurons
        return find(self.ids, neurons)

    def own_events(self, events: Any, end: int) -> Any:
        """Return spikes or currents as the kernel takes them, or None if there are none."""
        if not events.ticks.size:
            return None
        if events.ticks[-1] >= end:
            raise InputError(f"Input for tick {events.ticks[-1]} lies after the job's last tick.")
        if self.ids is None:
            return events
        mine, places = self.places(events.neurons)
        return events.ticks[mine], places, *(values[mine] for values in events[2:])

    def flags(self, job: Job) -> Flags:
        """Return, for each owned neuron, whether the job records and awaits its spikes."""
        last_record, flags = self._last  # Read at once: an engine's twins share this object.
        if job.record is None:
            flags = self._all
        elif not np.array_equal(job.record, last_record):
            flags = self._marked(self._none, job.record, RECORDED)
            self._last = np.array(job.record), flags
        return self._marked(flags, job.stop_after[0], AWAITED) if job.stop_after else flags

    def _marked(self, flags: Flags, neurons: Ints, flag: int) -> Flags:
        marked = flags.copy()
        marked[self.places(neuron_ids(neurons, "A job", self.size).ravel())[1]] |= flag
        return marked
