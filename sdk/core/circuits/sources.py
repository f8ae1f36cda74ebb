"""Where a circuit's synapses are: in memory, or still in a file that was loaded lazily."""

import zlib
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from spikeloom.core.circuits.tables import Neurons, Rule, Synapses
from spikeloom.core.support.arguments import Ints

_ROWS_SAMPLED = 4096


class SynapseSource(Protocol):
    """What can be known of synapses without reading all of them."""

    @property
    def rules(self) -> tuple[Rule | None, ...]: ...

    def fingerprint(self) -> int:
        """Return a number that tells wirings apart. Stored snapshots rely on it."""

    def fan_in(self) -> Ints: ...

    def learning_later(self) -> Callable[[], Ints]:
        """Return a function that gives the rows that have a rule, and keeps no synapses alive."""

    def read(self, chosen: NDArray[np.bool_]) -> tuple[Synapses, NDArray[np.int32]]:
        """Return those that end on the chosen neurons, in order, and their rows among all."""


@dataclass(frozen=True, eq=False)
class InMemory:
    neurons: Neurons
    synapses: Synapses

    @property
    def rules(self) -> tuple[Rule | None, ...]:
        return self.synapses.rule.values

    def fingerprint(self) -> int:
        """It covers each column's sum and a sample of its rows, which is quick."""
        models, synapses = self.neurons.model, self.synapses
        numbers = np.array([zlib.crc32(name.encode()) for name in models.values], np.int64)
        columns = synapses.pre, synapses.post, synapses.weight.view(np.int64), synapses.delay
        mark = 0
        for values in (numbers[models.index], *columns):
            sample = values[:: len(values) // _ROWS_SAMPLED + 1]
            summary = np.append(sample, [len(values), values.sum(dtype=np.int64)])
            mark = zlib.crc32(summary.astype("<i8").tobytes(), mark)
        return mark

    def fan_in(self) -> Ints:
        counts = np.zeros(len(self.neurons), np.int64)
        np.add.at(counts, self.synapses.post, 1)  # bincount would widen a copy of the column.
        return counts

    def learning_later(self) -> Callable[[], Ints]:
        return self.synapses.learning().view

    def read(self, chosen: NDArray[np.bool_]) -> tuple[Synapses, NDArray[np.int32]]:
        rows = np.flatnonzero(chosen[self.synapses.post]).astype(np.int32)
        return self.synapses if chosen.all() else self.synapses.take(rows), rows
