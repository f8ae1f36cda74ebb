"""One rank's view of a machine that is spread over all ranks."""

import zlib
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom import kernels
from spikeloom_cluster import _mpi
from spikeloom_cluster._target import snapshots
from spikeloom_cluster._target.group import Group
from spikeloom_cluster._target.partition import Border, take_share

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


class Ranks(sl.Backend):
    """Every method that changes or gathers state is collective. Costs can be read by one rank."""

    stops_early = True

    def __init__(self, circuit: sl.Circuit, *, seed: int, threads: int) -> None:
        self._group = group = Group(seed, sl.Share.fingerprint(circuit))
        self._size = circuit.neuron_count
        share = take_share(circuit, group)
        owned = share.neurons if group.size > 1 else None
        self._engine = group.each(
            lambda: kernels.Engine(share.circuit, seed=seed, threads=threads, owned=owned)
        )
        exported, delay, self._cut_synapses = Border.of(share, group)
        self._lockstep = kernels.Lockstep(
            self._engine, engines=group.size, allgather=group.fill, exported=exported, delay=delay
        )
        self._neurons, self._learning = share.neurons, share.rows[share.circuit.synapses.learning()]
        held, learning = group.table([self._engine.nbytes, len(self._learning)]).T
        self._most_bytes = int(held.max())
        # Only where weights learn must the synapses find their way back to their rows.
        self._share = share if learning.any() else None
        self._fired = np.zeros(self._size, np.int64) if any(circuit.neurons.brick.values) else None
        self._failed = False
        self._take_stock()

    @property
    def tick(self) -> int:  # type: ignore[override]
        return self._engine.tick

    def advance(self, job: sl.Job) -> sl.Spikes:
        if self._group.size == 1:
            try:
                return self._engine.advance(job)
            finally:
                self._take_stock()
        inputs = (*job.spikes, *job.currents, *([] if job.record is None else [job.record]))
        marks = [zlib.crc32(each.tobytes()) for each in inputs]
        self._group.meet("a run", self._failed or self.tick, job.ticks, marks)
        if self._failed:
            raise sl.UnsupportedError("A run failed halfway through a window. Reset the machine.")
        self._failed, spikes, failure = True, None, None
        try:
            spikes = self._lockstep.advance(job)
        except Exception as error:
            failure = error
        except BaseException as error:  # Ctrl-C may come amid an exchange, so no rank can go on.
            _mpi.end_job(error)
        self._group.raise_first(failure, self.tick)
        assert spikes is not None
        self._failed = False
        self._take_stock()
        return spikes

    def reset(self) -> None:
        self._group.meet("a reset")
        self._engine.reset()
        self._start_again()

    def quiet(self) -> bool:
        return bool(self._quiet)

    def counts(self) -> Mapping[str, int]:
        return self._counts | self._lockstep.counts()

    def cost(self, counted: sl.Cost, counts: Mapping[str, int]) -> sl.Cost:
        resources = {
            "ranks": self._group.size,
            "synapses_between_ranks": self._cut_synapses,
            "synapse_bytes_on_the_fullest_rank": self._most_bytes,
            "exchanges": counts["exchanges"],
            "bytes_sent": counts["bytes_sent"],
        }
        return replace(counted, resources=resources)

    def spike_counts(self) -> Ints | None:
        return None if self._fired is None else self._fired.copy()

    def potentials(self) -> Floats:
        self._group.meet("the potentials")
        return self._in_order(self._neurons, self._engine.potentials())

    def weights(self) -> Floats:
        self._group.meet("the weights")
        return self._in_order(self._learning, self._engine.weights())

    def set(self, neurons: Ints, parameters: Mapping[str, Floats]) -> None:
        changes = (neurons, *(parameters[name] for name in sorted(parameters)))
        self._group.meet(
            "set", sorted(parameters), *(zlib.crc32(each.tobytes()) for each in changes)
        )
        self._group.each(lambda: self._engine.set(neurons, parameters))
        self._take_stock()

    def snapshot(self) -> snapshots.State:
        self._group.meet("a snapshot")
        return snapshots.joined(self._group.gather(snapshots.Piece.of(self._engine)), self._size)

    def restore(self, state: Any) -> None:
        group, like = self._group, snapshots.Piece.of(self._engine)
        group.meet("a restore")
        part = group.each(
            lambda: snapshots.cut(state, like, self._size, with_counts=not group.rank)
        )
        self._failed = True
        group.each(lambda: self._engine.restore(part))
        self._start_again()

    def learned_circuit(self) -> sl.Circuit:
        self._group.meet("the learned circuit")
        learned = self._engine.learned_circuit()
        rows = np.arange(learned.synapse_count, dtype=np.int32)
        if self._share:
            rows = self._share.rows
            if not len(self._learning):
                learned = _with_synapses(learned, self._share.circuit)
        return sl.Share.join(self._group.gather(sl.Share(learned, self._neurons, rows)))

    def _start_again(self) -> None:
        self._failed = False
        self._lockstep.reset()
        self._take_stock()

    def _take_stock(self) -> None:
        engine = self._engine
        counts = engine.counts()
        *totals, quiet = self._group.table([*counts.values(), engine.quiet()]).sum(axis=0).tolist()
        self._counts, self._quiet = (
            dict(zip(counts, totals, strict=True)),
            quiet == self._group.size,
        )
        if self._fired is not None:
            own = engine.spike_counts()
            assert own is not None
            changed = np.flatnonzero(own != self._fired[self._neurons])
            for neurons, fired in self._group.gather((self._neurons[changed], own[changed])):
                self._fired[neurons] = fired

    def _in_order(self, places: NDArray[np.integer], values: Floats) -> Floats:
        everyones = zip(*self._group.gather((places, values)), strict=True)
        all_places, all_values = (np.concatenate(parts) for parts in everyones)
        return all_values[np.argsort(all_places, kind="stable")]


def _with_synapses(neurons_of: sl.Circuit, synapses_of: sl.Circuit) -> sl.Circuit:
    circuit, synapses = neurons_of.copy(synapses=False), synapses_of.synapses
    circuit.connect(synapses.pre, synapses.post, synapses.weight, synapses.delay)
    return circuit
