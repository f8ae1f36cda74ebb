"""Runs one circuit on several engines, each in a process of its own."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from spikeloom._kernels import engine as compiled
from spikeloom.core.errors import InputError
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import Ints, neuron_ids, whole_number
from spikeloom.core.targets.target import Job
from spikeloom.kernels._engine import Engine
from spikeloom.kernels._ownership import AWAITED, RECORDED

_FOREIGN = 4
_LONGEST_WINDOW = 1024  # Even engines that share no synapse must meet, to hear of errors.
_LONGEST_OVERSHOOT = 16  # Of a run that may stop early.


class Lockstep:
    """Keeps `engine` in step with the others that own a circuit's neurons between them.

    `exported` are the neurons with a synapse to another engine, and `delay` is the shortest such
    delay. After that many ticks, not counting those that are empty for all, each engine calls
    `allgather(mine, rows)`, which must put every engine's `mine` into that row of `rows`.
    """

    def __init__(
        self,
        engine: Engine,
        *,
        engines: int,
        allgather: Callable[[Ints, Ints], None],
        exported: ArrayLike,
        delay: int,
    ) -> None:
        self._engine, self._window = engine, min(whole_number(delay, "delay", 1), _LONGEST_WINDOW)
        self._rows = compiled.Lockstep(whole_number(engines, "engines", 1, 2**31), allgather)
        self._exported = neuron_ids(exported, "exported", engine._size).astype(np.int64).ravel()

    def advance(self, job: Job) -> Spikes | None:
        """Run the job that all engines are given, and return the recorded spikes of them all.

        If an engine fails, it raises, the others return None, and all need a reset.
        """
        if job.probe:
            raise InputError("Engines in lockstep take no probe. Cut the run at each sample.")
        engine = self._engine
        flags = np.where(engine._owned.mask, 0, _FOREIGN).astype(np.uint8)
        awaited = job.stop_after[0] if job.stop_after else ()
        recorded = (
            slice(None) if job.record is None else neuron_ids(job.record, "A job", len(flags))
        )
        flags[recorded] |= RECORDED
        flags[neuron_ids(awaited, "A job", len(flags))] |= AWAITED
        travels = flags & (RECORDED | AWAITED) > 0
        travels[self._exported] = True
        may_stop = job.stop_after or job.stop_when_quiet
        window = min(self._window, _LONGEST_OVERSHOOT) if may_stop else self._window
        own = travels[engine._owned.mask].view(np.uint8)
        try:
            spikes = engine._run(job, own, (self._rows, window, flags))
        except compiled.OutOfStep:
            raise InputError(
                "A spike came too late. Give every engine the same job and the shortest delay."
            ) from None
        return None if self._rows.others_failed else spikes

    def counts(self) -> dict[str, int]:
        """Return the "exchanges" since the reset, and the "bytes_sent" in them by all engines."""
        return {"exchanges": self._rows.swaps, "bytes_sent": self._rows.bytes_sent}

    def reset(self) -> None:
        """Count from 0 again. Reset the engine as well."""
        self._rows.reset()
