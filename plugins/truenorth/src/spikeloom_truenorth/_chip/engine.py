"""A chip's state, and the kernel that changes it."""

import copy
from collections.abc import Iterator, Mapping
from typing import NamedTuple, Self

import numpy as np

from spikeloom_truenorth._arrays import Array, Ints
from spikeloom_truenorth._chip import tables
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.limits import SIDE
from spikeloom_truenorth._kernels.cores import Cores

MAX_TICK = 2**62
_FEWEST_SPIKES_A_PIECE = 2048
_NO_EVENTS = np.empty((3, 0), np.int64)


class Overflow(NamedTuple):
    tick: int
    neuron: int


class Engine:
    """A chip's state and the kernel, for a valid chip and for checked and sorted input."""

    def __init__(self, chip: Chip, seed: int, probes: Ints, threads: int) -> None:
        self._threads = threads
        probed = np.zeros(len(chip) * SIDE, bool)
        probed[probes] = True
        self._settings = len(chip), seed, bool(chip.inclusive)
        self._fixed, self._first = tables.fixed_tables(chip, probed), tables.first_state(chip)
        self._most_a_tick = int(probed.sum())
        self._spikes_a_piece = max(_FEWEST_SPIKES_A_PIECE, self._most_a_tick)
        self._take_own_state()

    @property
    def tick(self) -> int:
        return int(self.state["tally"][0])

    @property
    def tally(self) -> dict[str, int]:
        return dict(zip(tables.TALLY, self.state["tally"].tolist(), strict=True))

    def potentials(self) -> Ints:
        return np.asarray(self.state["gaps"] + self._fixed["neurons"]["threshold"], np.int64)

    def overflow(self, kind: str) -> Overflow | None:
        """Return where a potential first "sank" below the deepest floor, or was "clamped"."""
        tally = self.tally
        found = Overflow(tally[f"{kind}_at"], tally[f"{kind}_neuron"])
        return found if found.tick >= 0 else None

    def waiting(self) -> Array:
        """Return a bit for each axon, in a row for each of the next 16 ticks."""
        return np.roll(self.state["queue"], -self.tick % tables.SLOTS, axis=0).view(np.uint8)

    def reset(self) -> None:
        for name, values in self.state.items():
            values[...] = self._first[name]

    def restore(self, tally: Mapping[str, int], potentials: Array, waiting: Array) -> None:
        """Go to a state that is in range. Every core has work at first, as on tick 0."""
        state, now = self.state, tally["tick"] % tables.SLOTS
        state["gaps"][:] = potentials - self._fixed["neurons"]["threshold"]
        state["queue"].view(np.uint8)[:] = np.roll(waiting, now, axis=0)
        due = np.asarray(state["queue"].any(axis=2))
        due[now] = True
        state["due"][:], state["restless"][:] = tables.core_bits(due), self._first["restless"]
        busy = {"busy_slots": int((1 << np.flatnonzero(due.any(axis=1))).sum())}
        state["tally"][:] = [{**tally, **busy}[name] for name in tables.TALLY]

    def twin(self) -> Self:
        """Return a fresh engine of the same chip, for one thread."""
        other = copy.copy(self)
        other._threads = 1
        other._take_own_state()
        return other

    def pieces(self, end: int, packets: Ints, writes: Ints = _NO_EVENTS) -> Iterator[Ints]:
        """Run up to tick `end`, and yield rows of the probes' ticks and neurons now and then.

        `packets` has rows of ticks and axons. `writes` has rows of ticks, neurons and potentials,
        which take the place of the neuron's own just before it meets its threshold.
        """
        while (now := self.tick) < end:
            first_packet, first_write = (int(e[0].searchsorted(now)) for e in (packets, writes))
            count = self._cores.run(
                self._threads,
                end,
                packets,
                first_packet,
                writes,
                first_write,
                self._spikes,
                self._spikes_a_piece,
            )
            yield self._spikes[:, :count]

    def _take_own_state(self) -> None:
        self.state = tables.copies(self._first)
        self._spikes = np.empty((2, self._spikes_a_piece + self._most_a_tick), np.int64)
        arrays = self._fixed | self.state | tables.scratch(self._settings[0])
        self._cores = Cores(*self._settings, arrays)
