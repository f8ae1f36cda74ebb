"""The periphery's neurons of models other than `lif`, which the core's engine steps."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

import spikeloom as sl
from spikeloom.kernels import Engine
from spikeloom_memristor._arrays.quantities import Ints
from spikeloom_memristor._target.kernel import Chip


class Guests:
    """The engine has no synapses. It gets each tick's converted sums as currents."""

    def __init__(self, circuit: sl.Circuit, ids: Ints, seed: int) -> None:
        self.engine = Engine(circuit.copy(synapses=False), seed=seed, owned=ids)

    def finish_tick(self, chip: Chip) -> None:
        """Run the tick that the chip has begun. The guests were quiet on any that it skipped."""
        tick, (ids, sums, forced) = chip.tick, chip.guest_input()
        job = sl.Job(tick + 1 - self.engine.tick)
        if len(ids):
            ticks = np.full(len(ids), tick)
            job = job._replace(
                spikes=sl.Spikes(ticks[forced], ids[forced]), currents=sl.Currents(ticks, ids, sums)
            )
        chip.end_tick(self.engine.advance(job).neurons)

    def catch_up(self, tick: int) -> None:
        """Let quiet guests leak until `tick`."""
        if tick > self.engine.tick:
            self.engine.advance(sl.Job(tick - self.engine.tick))


@contextmanager
def deferred_interrupts(*, wanted: bool) -> Iterator[list[int]]:
    """Note Ctrl-C in the list that this gives, and act on it at the end. A second acts at once.

    The chip and the engine each run half of a tick, and must not be left with one half done.
    """
    noted: list[int] = []
    usual = signal.getsignal(signal.SIGINT) if wanted else None
    if not callable(usual) or threading.current_thread() is not threading.main_thread():
        yield noted
        return

    def note(number: int, _: object) -> None:
        signal.signal(number, usual)
        noted.append(number)

    signal.signal(signal.SIGINT, note)
    try:
        yield noted
    finally:
        signal.signal(signal.SIGINT, usual)
    if noted:
        signal.raise_signal(signal.SIGINT)
