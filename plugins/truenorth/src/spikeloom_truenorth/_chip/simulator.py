"""Runs a chip tick for tick."""

import copy
from collections.abc import Callable, Iterator, Mapping, Sized
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_truenorth._arrays import Array, Ints
from spikeloom_truenorth._chip import tables
from spikeloom_truenorth._chip.description import Chip, checked_indices
from spikeloom_truenorth._chip.limits import MAX_POTENTIAL, MIN_POTENTIAL, SIDE
from spikeloom_truenorth._chip.validator import name_core, validate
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

    def restore(self, state: Mapping[str, Array] | None = None) -> None:
        """Go back to a copy of `state`, or to tick 0."""
        for name, values in self.state.items():
            values[...] = (state or self._first)[name]

    def could_reach(self, state: Mapping[str, Array]) -> bool:
        """Whether a state of the right shapes, perhaps from a file, is safe for the kernel."""
        due = np.unpackbits(state["due"].view(np.uint8), axis=1, bitorder="little")
        return bool(
            0 <= state["tally"][0] <= MAX_TICK
            and not due[:, self._settings[0] :].any()
            and np.abs(state["gaps"], dtype=np.int64).max() <= -2 * MIN_POTENTIAL
        )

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


class Simulator:
    """Runs a copy of `chip`. Neurons and axons are numbered `256 * core + place`.

    It records the neurons in `record`, and by default those that have an `output`. The
    number of `threads` changes no spike.

    >>> chip = Chip.empty([(0, 0)])
    >>> chip.connect(core=0, axon=7, neuron=2)
    >>> chip.neurons["weights"][0, 2], chip.neurons["threshold"][0, 2] = [3, 0, 0, 0], 5
    >>> Simulator(chip, record=[2]).run(10, packets=([1, 4, 4], 7))
    Spikes(ticks=array([4]), neurons=array([2]))
    """

    def __init__(
        self, chip: Chip, *, seed: int = 0, threads: int = 1, record: ArrayLike | None = None
    ) -> None:
        validate(chip, any_reset=True)
        self._chip = chip
        if record is None:
            record = np.flatnonzero(chip.neurons["output"] >= 0)
        probes = checked_indices(record, "neuron", len(chip) * SIDE)
        seed, threads = (
            whole_number(seed, "seed", 0, 2**64 - 1),
            whole_number(threads, "threads", 1, 256),
        )
        self._engine = Engine(chip, seed, probes, threads)

    @property
    def tick(self) -> int:
        """The next tick to run."""
        return self._engine.tick

    @property
    def potentials(self) -> Ints:
        """A row for each core."""
        return self._engine.potentials().reshape(-1, SIDE)

    @property
    def counts(self) -> dict[str, int]:
        """Spikes, synaptic events, hops, and spikes that merged with another on an axon."""
        tally = self._engine.tally
        return {name: tally[name] for name in ("spikes", "synaptic_events", "hops", "merged")}

    def reset(self) -> None:
        self._engine.restore()

    def run(
        self,
        ticks: int,
        *,
        packets: tuple[ArrayLike, ArrayLike] | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> sl.Spikes:
        """Run `ticks` more ticks, in which `packets=(at_ticks, on_axons)` make axons active."""
        end = self.tick + whole_number(ticks, "ticks", 0, MAX_TICK - self.tick)
        if packets is not None and (not isinstance(packets, Sized) or len(packets) != 2):
            raise sl.InputError(f"packets must be (at_ticks, on_axons), not {packets!r:.60}.")
        given = sl.Spikes.sorted(*(((), ()) if packets is None else packets))
        checked_indices(given.neurons, "axon", len(self._engine.state["gaps"]))
        if len(outside := given.ticks[(given.ticks < self.tick) | (given.ticks >= end)]):
            raise sl.InputError(
                f"A packet is for tick {outside[0]}, but this run is from tick {self.tick} to "
                f"before {end}. Give it to the run that has its tick."
            )
        was_clamped, pieces = self._engine.overflow("clamped"), [_NO_EVENTS[:2]]
        for piece in self._engine.pieces(end, np.array(given)):
            pieces.append(piece.copy())
            if progress:
                progress(self.tick)
        if not was_clamped and (clamped := self._engine.overflow("clamped")):
            core, neuron = divmod(clamped.neuron, SIDE)
            sl.warn(
                f"On tick {clamped.tick}, the potential of {name_core(self._chip, core)}, neuron "
                f"{neuron}, left the chip's {MIN_POTENTIAL:,} to {MAX_POTENTIAL:,}. It is held at "
                "that limit; what the hardware would do is not known.",
                sl.ApproximationWarning,
            )
        return sl.Spikes(*np.concatenate(pieces, axis=1))
