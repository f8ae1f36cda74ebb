"""The tick engine, behind checked arguments."""

from __future__ import annotations

import copy
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom._kernels import engine as compiled
from spikeloom.core.circuits.circuit import Circuit, check_ports, checked_changes
from spikeloom.core.circuits.tables import frozen
from spikeloom.core.errors import DivergenceError, InputError, UnsupportedError
from spikeloom.core.machines.exclusion import RECORD_LESS, OneAtATime
from spikeloom.core.registry import installed
from spikeloom.core.spikes import Spikes, SpikesLike, checked_currents, checked_spikes
from spikeloom.core.support.arguments import (
    MAX_SEED,
    MAX_TICK,
    Floats,
    Ints,
    neuron_ids,
    whole_number,
    whole_numbers,
)
from spikeloom.core.support.memory import require_memory
from spikeloom.core.support.simd import level_number
from spikeloom.core.targets.target import Backend, Job
from spikeloom.core.targets.watching import Probe
from spikeloom.kernels._foreign import any_foreign, interrupts_held
from spikeloom.kernels._learning import Learning
from spikeloom.kernels._models import MODELS, RULES
from spikeloom.kernels._neurons import OwnedNeurons, within
from spikeloom.kernels._ownership import Flags, Ownership

_PROCESSORS = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
_InStep = tuple[compiled.Lockstep, int, Flags]
_FAULTS = {  # By their numbers in engine/part.h.
    1: "The potential of {} overflowed on tick {}. Weaken its input, or give it a decay.",
    2: "The rate of {} overflowed on tick {}. Weaken its input, or map its range with map_height.",
    3: "The intrinsic weight of {} diverged on tick {}. Lower its intrinsic_rate.",
}


class Engine(Backend):
    """Runs the built-in models and rules, and any that have a `step`. Targets can subclass it.

    With `owned`, it holds only those neurons and the synapses that end on them. Ids stay global:
    input for other neurons is left to their owners, and their spikes come in through `receive`.
    Arrays by neuron, such as `potentials()`, then have the owned neurons in ascending order, and
    `weights()` has the synapses that end on them.
    """

    stops_early = probes = True

    def __init__(
        self, circuit: Circuit, *, seed: int = 0, threads: int = 1, owned: ArrayLike | None = None
    ) -> None:
        check_ports(circuit)
        if reasons := self.refusals(circuit):
            raise UnsupportedError(" ".join(reasons))
        self._seed = whole_number(seed, "seed", 0, MAX_SEED)
        self._threads = whole_number(threads, "threads", 1, 256)
        self._foreign = any_foreign(circuit)
        if self._foreign:
            self._threads = 1
        self._outline, self._size = circuit.copy(synapses=False), circuit.neuron_count
        self._owned = Ownership(self._size, owned)
        self._counted = any(circuit.neurons.brick.values)
        self._start(circuit)

    @staticmethod
    def refusals(circuit: Circuit) -> list[str]:
        """Return a sentence for each neuron model and learning rule that the engine lacks."""
        models, lacking = circuit.neurons.model, {}
        for model in models.used():
            if model != "lif" and model not in MODELS and not installed().neuron_models[model].step:
                lacking[f"neuron model {model!r}"] = models.rows(model)[0]
        for rule in filter(None, circuit._source.rules):
            if rule.name not in RULES and not installed().learning_rules[rule.name].step:
                for row in circuit.synapses.rule.rows(rule)[:1]:
                    lacking[f"learning rule {rule.name!r}"] = circuit.synapses.post[row]
        return [
            f"It lacks the {what}, which {circuit.describe(int(neuron))} uses. "
            "Give that a step in NumPy, or choose a target that has it."
            for what, neuron in lacking.items()
        ]

    @property
    def tick(self) -> int:  # type: ignore[override]
        return self._kernel.tick

    @property
    def nbytes(self) -> int:
        """The memory that the synapses take, with their indices."""
        return self._wiring.nbytes + (self._learning.nbytes if self._learning else 0)

    def advance(self, job: Job) -> Spikes:
        return self._run(job, self._owned.flags(job), None)

    def receive(self, spikes: SpikesLike) -> None:
        """Take, once, spikes that neurons owned elsewhere fired on past ticks.

        None may be due already, so advance by no more than the shortest delay from outside.
        """
        ticks, sources = checked_spikes(spikes, 0, self._size)
        with self._alone:
            if ticks.size and (ticks[-1] >= self.tick or self._owned.mask[sources].any()):
                raise InputError("receive takes past spikes of neurons that are owned elsewhere.")
            if (late := self._kernel.first_too_late(ticks, sources)) >= 0:
                raise InputError(
                    f"The spike of neuron {sources[late]} on tick {ticks[late]} was due before "
                    f"tick {self.tick}. Advance by no more than the shortest delay from outside."
                )
            self._kernel.receive(ticks, sources)

    def reset(self) -> None:
        with self._alone:
            self._neurons.reset()
            if self._learning:
                self._learning.reset()
            self._count_from(0, 0, np.zeros(self._neurons.count * self._counted, np.int64))

    def quiet(self) -> bool:
        with self._alone:
            return self._kernel.quiet

    def counts(self) -> dict[str, int]:
        kernel, (spikes, events) = self._kernel, self._uncounted
        return {
            "spikes": kernel.spikes - spikes,
            "synaptic_events": kernel.synaptic_events - events,
        }

    def spike_counts(self) -> Ints | None:
        return self._spike_counts.copy() if self._counted else None

    def potentials(self) -> Floats:
        with self._alone:
            return self._neurons.potentials()

    def weights(self) -> Floats:
        with self._alone:
            return self._learning.weights if self._learning else np.empty(0)

    def set(self, neurons: Ints, parameters: Mapping[str, Floats]) -> None:
        neurons, parameters = checked_changes(self._outline, neurons, parameters)
        mine, places = self._owned.places(neurons)
        changes = {name: values[mine] for name, values in parameters.items()}
        with self._alone:
            self._neurons.set(places, changes)
            if self._learning:
                self._learning.set(places, changes)

    def twin(self) -> Engine:
        other = copy.copy(self)
        other._threads = 1
        other._start(self._learning.circuit if self._learning else None)
        return other

    def snapshot(self) -> dict[str, NDArray[Any]]:
        with self._alone:
            sent, sources = Spikes.sorted(*self._kernel.in_flight())
            learned = self._learning.state() if self._learning else {}
            return {
                "totals": np.array([self.tick, *self.counts().values()], np.int64),
                "spike_counts": self._spike_counts.copy(),
                "sent": sent,
                "sources": sources,
                **{f"neurons/{name}": values for name, values in self._neurons.state().items()},
                **{f"synapses/{name}": values for name, values in learned.items()},
            }

    def snapshot_owners(self) -> dict[str, Ints]:
        """Return, for each array of a snapshot, the neuron that each row belongs to.

        The exceptions are "totals", with the tick, spikes and synaptic events, and the spikes in
        flight, "sent" and "sources". So several engines' snapshots can be joined and cut anew.
        """
        ids = np.flatnonzero(self._owned.mask)
        with self._alone:
            neurons = self._neurons.state_owners()
            synapses = self._learning.state_owners() if self._learning else {}
        return {
            "spike_counts": ids[: len(self._spike_counts)],
            **{f"neurons/{name}": ids[places] for name, places in neurons.items()},
            **{f"synapses/{name}": ids[places] for name, places in synapses.items()},
        }

    def restore(self, state: Any) -> None:
        def forms(arrays: Mapping[str, Any]) -> object:
            sized = arrays.keys() - {"sent", "sources"}
            return arrays.keys(), {name: (arrays[name].dtype, arrays[name].shape) for name in sized}

        if not isinstance(state, Mapping) or forms(state) != forms(self.snapshot()):
            raise InputError("The snapshot is of a circuit with other neurons, bricks or rules.")
        tick, spikes, events = whole_numbers(state["totals"], "A snapshot's total").tolist()
        in_flight = checked_spikes((state["sent"], state["sources"]), 0, self._size)
        whole_numbers(in_flight.ticks, "The tick of a spike in flight", 0, tick - 1)
        self._neurons.check(within(state, "neurons"))
        with self._alone:
            self._neurons.restore(tick, within(state, "neurons"))
            if self._learning:
                self._learning.restore(within(state, "synapses"))
            self._kernel.receive(*in_flight)
            self._count_from(spikes, events, state["spike_counts"].copy())

    def circuit(self) -> Circuit:
        """Return a circuit that runs like the one loaded.

        Unless some learn, its synapses are rebuilt from the engine's own tables. They are then in
        the engine's order, and some of weight 0 may be left out.
        """
        if self._learning:
            return self._learning.circuit.copy()
        rebuilt = self._outline.copy()
        rebuilt.connect(*self._wiring.unpack())
        return rebuilt

    def learned_circuit(self) -> Circuit:
        with self._alone:
            loaded = self.circuit()
            neurons, synapses = loaded.neurons, loaded.synapses
            if self._learning:
                weights = synapses.weight.copy()
                weights[self._learning.rows] = self._learning.weights
                synapses = replace(synapses, weight=frozen(weights))
            for population in self._neurons.populations:
                neurons = replace(
                    neurons, parameters={**neurons.parameters, **population.learned(neurons)}
                )
            return loaded._with_tables(neurons, synapses)

    def _start(self, circuit: Circuit | None) -> None:
        """Make a new kernel. Given the circuit, wire it anew; otherwise share the wiring."""
        self._alone = OneAtATime()
        with self._alone:
            rows, places = self._wire(circuit) if circuit else (np.empty(0, np.int64), None)
            self._kernel = compiled.Engine(
                self._wiring, self._seed, level_number(), self._threads > 1
            )
            self._neurons = OwnedNeurons(self._outline, self._owned.ids, self._kernel, self._wiring)
            self._learning = None
            if circuit and places is not None:
                targets = self._owned.places(circuit.synapses.post[rows].astype(np.int64))[1]
                self._learning = Learning(
                    circuit.copy(), rows, targets, places[rows], self._kernel, self._wiring
                )
        self.reset()

    def _wire(self, circuit: Circuit) -> tuple[Ints, NDArray[np.uint32] | None]:
        """Return the rows of the owned synapses that learn and, if any do, where all are stored."""
        synapses, rows = circuit.synapses, circuit.synapses.learning()
        rows = rows[self._owned.places(synapses.post[rows])[0]]
        require_memory(
            (40 + 8 * self._threads) * self._size
            + 16 * (len(synapses) + min(len(synapses), 16 * self._size))
            + (16 * len(synapses) + 120 * len(rows) if len(rows) else 0),
            f"A machine of {self._size:,} neurons and {len(synapses):,} synapses",
        )
        places = np.empty((len(synapses), 2), np.uint32) if len(rows) else None
        owned = None if self._owned.ids is None else self._owned.ids.astype(np.int32)
        columns = synapses.pre, synapses.post, synapses.weight, synapses.delay
        self._wiring = compiled.Wiring(self._size, *columns, owned, self._threads, places)
        return rows, places

    def _run(self, job: Job, flags: Flags, lockstep: _InStep | None) -> Spikes:
        with self._alone:
            if not self._foreign:
                return self._advance(job, flags, lockstep, lambda: None)
            with interrupts_held() as release:
                return self._advance(job, flags, lockstep, release)

    def _advance(
        self,
        job: Job,
        flags: Flags,
        lockstep: _InStep | None,
        between_ticks: Callable[[], None],
    ) -> Spikes:
        now = self._kernel.tick
        end = now + whole_number(job.ticks, "ticks", 0, MAX_TICK - now)
        try:
            ticks, neurons = self._kernel.advance(
                end,
                self._owned.own_events(checked_spikes(job.spikes, now, self._size), end),
                self._owned.own_events(checked_currents(job.currents, now, self._size), end),
                flags,
                whole_number(job.stop_after[1], "stop_after") if job.stop_after else None,
                job.stop_when_quiet,
                self._spike_counts if self._counted else None,
                min(self._threads, _PROCESSORS or 1),
                _reporter(job.progress, between_ticks),
                self._step_foreign,
                self._probe(job.probe, now, end) if job.probe else None,
                lockstep,
            )
        except compiled.Diverged as error:
            fault, culprit = error.args
            if self._learning and fault not in _FAULTS:
                raise self._learning.divergence(culprit, self.tick - 1) from None
            neuron = self._outline.describe(culprit)
            raise DivergenceError(_FAULTS[fault].format(neuron, self.tick - 1)) from None
        except compiled.Broken:
            raise UnsupportedError(
                "A step failed halfway through a tick. Reset the machine."
            ) from None
        return Spikes(ticks, neurons)

    def _step_foreign(self, number: int, tick: int) -> None:
        if number >= 0:
            self._neurons.populations[number].step(tick, self._seed)
        elif self._learning:
            self._learning.step(tick)

    def _probe(self, probe: Probe, now: int, end: int) -> tuple[Ints, Floats, int, int]:
        places = self._owned.places(neuron_ids(probe.neurons, "A probe", self._size))[1]
        weights = self._learning.addresses if self._learning else np.empty(0, np.int64)
        addresses = np.append(self._neurons.potential_addresses(places), weights[probe.weights])
        every = probe.ticks.step
        ticks = range(now + -now % every, end, every)
        if probe.ticks != ticks or probe.samples.shape != (len(ticks), len(addresses)):
            raise InputError("A probe needs a row for each sample of its job, of owned neurons.")
        return addresses, probe.samples, ticks.start, every

    def _count_from(self, spikes: int, events: int, spike_counts: Ints) -> None:
        self._uncounted = self._kernel.spikes - spikes, self._kernel.synaptic_events - events
        self._spike_counts = spike_counts


def _reporter(
    progress: Callable[[int], None] | None, between_ticks: Callable[[], None]
) -> Callable[[int, int], None]:
    def report(tick: int, bytes_held: int) -> None:
        between_ticks()
        # As much again must be free, for the buffers to grow.
        require_memory(bytes_held, f"Going on from tick {tick:,} with these spikes", RECORD_LESS)
        if progress:
            progress(tick)

    return report
