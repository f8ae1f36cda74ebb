"""The table of neurons and synapses that the steps of the shadow pass rewrite."""

from enum import IntEnum
from functools import cached_property
from typing import Any, NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Ints, grouped
from spikeloom_truenorth._chip.description import idle_neurons

LEAD_IN = 2
"""The chip starts this many of the circuit's ticks early, for its clock to reach every neuron."""
NO_ORIGIN = -1


class Role(IntEnum):
    """What a neuron of the chip is for."""

    NEURON = 0
    INPUT = 1
    SUB_NEURON = 2
    AGGREGATOR = 3
    RANDOM = 4
    CLOCK = 5
    RELAY = 6
    SPLITTER = 7


class Memory(IntEnum):
    """What a neuron carries from one of the circuit's ticks to the next."""

    RESETS = 0
    FORGETS = 1
    HOLDS = 2


NOTES = np.dtype(
    [
        ("origin", "i4"),  # the circuit's neuron that it serves
        ("role", "i1"),
        ("memory", "i1"),
        ("early", "i1"),  # the chip ticks by which it fires before the circuit's tick
        ("leak", "f4"),  # towards 0, in each of the circuit's ticks
    ]
)


class Synapses(NamedTuple):
    """A spike takes `delay` of the circuit's ticks, plus `lag` chip ticks."""

    pre: Ints
    post: Ints
    weight: Ints
    delay: Ints
    lag: Ints

    def take(self, rows: Array) -> Self:
        return type(self)(*(column[rows] for column in self))


class Network:
    """`cells` are neurons as the chip holds them. The circuit's own keep their ids.

    To force one of those, the host fires it, and sets its `helper`, if any, to `helper_value`.
    """

    def __init__(self, count: int) -> None:
        self.cells, self.notes = idle_neurons(0), np.zeros(0, NOTES)
        self._parts = [Synapses(*np.empty((5, 0), np.int64))]
        self.helper, self.helper_value = np.full(count, -1), np.zeros(count, np.int64)
        self.least_frame = 1
        self.add(np.arange(count), Role.NEURON)

    def __len__(self) -> int:
        return len(self.cells)

    @property
    def synapses(self) -> Synapses:
        if len(self._parts) > 1:
            self._parts = [Synapses(*map(np.concatenate, zip(*self._parts, strict=True)))]
        return self._parts[0]

    @synapses.setter
    def synapses(self, synapses: Synapses) -> None:
        self._parts = [synapses]

    @cached_property
    def clock(self) -> Ints:
        """A neuron that fires on each of the circuit's ticks, from the first of the lead-in."""
        return self.add(np.array([NO_ORIGIN]), Role.CLOCK, leak=1)

    @cached_property
    def start(self) -> Ints:
        """A neuron that fires once, on the first tick of the lead-in."""
        return self.add(np.array([NO_ORIGIN]), Role.CLOCK, potential=1)

    def add(self, origins: Array, role: Role, **fields: ArrayLike) -> Ints:
        """Add a neuron for each origin. By default it fires on every tick with input."""
        sl.require_memory(300 * len(origins), f"Adding {len(origins):,} neurons to the chip")
        cells, notes = idle_neurons(len(origins)), np.zeros(len(origins), NOTES)
        notes["origin"], notes["role"] = origins, role
        self.cells, self.notes = np.append(self.cells, cells), np.append(self.notes, notes)
        ids = np.arange(len(self) - len(origins), len(self))
        self.set(ids, **fields)
        return ids

    def set(self, neurons: Array, **fields: ArrayLike) -> None:
        for name, values in fields.items():
            self.cells[name][neurons] = values

    def connect(self, pre: Any, post: Any, weight: Any, delay: Any, lag: Any = 0) -> None:
        columns = np.broadcast_arrays(pre, post, weight, delay, lag)
        used = columns[2] != 0
        self._parts.append(Synapses(*(column[used].astype(np.int64) for column in columns)))

    def each_tick(self, post: Ints, weight: Any, lag: Any = 0) -> None:
        """Give neurons a weight on each of the circuit's ticks."""
        if len(post) and np.any(weight):
            self.connect(self.clock, post, weight, LEAD_IN, lag - self.notes["early"][post])

    def at_start(self, post: Ints, weight: Ints) -> None:
        """Give neurons a weight on the circuit's tick 0."""
        if weight.any():
            self.connect(self.start, post, weight, LEAD_IN, -self.notes["early"][post])

    def need_frame(self, ticks: ArrayLike) -> None:
        """Ask for at least so many chip ticks to each of the circuit's."""
        self.least_frame = int(np.max(ticks, initial=self.least_frame))

    def merge_parallel(self) -> None:
        """Add up synapses that would arrive together, and sort all by their target."""
        s = self.synapses
        number, firsts = grouped(s.post, s.pre, s.delay, s.lag)
        weight = np.bincount(number, s.weight).astype(np.int64)
        self.synapses = s.take(firsts[weight != 0])._replace(weight=weight[weight != 0])
