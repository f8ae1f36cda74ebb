"""Runs a chip tick for tick."""

import threading
from collections.abc import Callable, Iterator, Sized
from contextlib import contextmanager

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.display import counted
from spikeloom_truenorth._arrays import Ints
from spikeloom_truenorth._chip.description import Chip, checked_indices
from spikeloom_truenorth._chip.engine import MAX_TICK, Engine
from spikeloom_truenorth._chip.limits import MAX_POTENTIAL, MIN_POTENTIAL, SIDE
from spikeloom_truenorth._chip.validator import name_core, validate


def checked_progress(progress: Callable[[int], None] | None) -> Callable[[int], None] | None:
    if progress is not None and not callable(progress):
        raise sl.InputError(f"progress must be a function or None, not {progress!r:.40}.")
    return progress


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
        self._chip, self._running = chip, threading.Lock()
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
        with self._alone():
            self._engine.reset()

    def run(
        self,
        ticks: int,
        *,
        packets: tuple[ArrayLike, ArrayLike] | None = None,
        progress: Callable[[int], None] | None = None,
    ) -> sl.Spikes:
        """Run `ticks` more ticks, in which `packets=(at_ticks, on_axons)` make axons active."""
        with self._alone():
            return self._run(ticks, packets, checked_progress(progress))

    def __repr__(self) -> str:
        return f"<Simulator of {counted(len(self._chip), 'core')} at tick {self.tick}>"

    @contextmanager
    def _alone(self) -> Iterator[None]:
        """It is no Machine, and the kernel releases the GIL."""
        if not self._running.acquire(blocking=False):
            raise sl.UnsupportedError("This simulator is running. Give each thread its own.")
        try:
            yield
        finally:
            self._running.release()

    def _run(
        self,
        ticks: int,
        packets: tuple[ArrayLike, ArrayLike] | None,
        progress: Callable[[int], None] | None,
    ) -> sl.Spikes:
        end = self.tick + whole_number(ticks, "ticks", 0, MAX_TICK - self.tick)
        if packets is not None and (not isinstance(packets, Sized) or len(packets) != 2):
            raise sl.InputError(f"packets must be (at_ticks, on_axons), not {packets!r:.60}.")
        given = sl.Spikes.sorted(*(((), ()) if packets is None else packets))
        checked_indices(given.neurons, "axon", self._chip.neurons.size)
        if len(outside := given.ticks[(given.ticks < self.tick) | (given.ticks >= end)]):
            raise sl.InputError(
                f"A packet is for tick {outside[0]}, but this run is from tick {self.tick} to "
                f"before {end}. Give it to the run that has its tick."
            )
        was_clamped, pieces = self._engine.overflow("clamped"), [np.empty((2, 0), np.int64)]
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
