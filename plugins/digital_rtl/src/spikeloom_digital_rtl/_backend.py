"""What a loaded circuit does alike on the model and on the Verilog."""

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Floats, Ints
from spikeloom_digital_rtl._compiler import settings, verdict
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._compiler.scaling import in_steps
from spikeloom_digital_rtl._hardware import CLOCK_MHZ

Amounts = tuple[Ints, Ints, Ints]
"""Currents in whole steps: their ticks, neurons and amounts."""

_TIME_SOURCE = f"the cycles at {CLOCK_MHZ} MHz, the routed clock of one 16-bit core on an ECP5 FPGA"


class ChipBackend(sl.Backend):
    """A subclass holds the chip. Its neurons and synapses are numbered as in the placement."""

    def __init__(self, design: Design) -> None:
        self.design = design
        self._settings, self._configuration = design.settings, design.configuration.copy()
        self._count = design.circuit.neuron_count
        self._fan_out = np.bincount(design.circuit.synapses.pre, minlength=self._count)

    @abstractmethod
    def run(self, job: sl.Job, currents: Amounts) -> sl.Spikes:
        """Do what `advance` does, for any of the chip's somas, with these currents."""

    @abstractmethod
    def read_status(self) -> Array: ...

    @abstractmethod
    def read_weights(self, synapses: Ints) -> Ints: ...

    @abstractmethod
    def read_counters(self) -> dict[str, int]:
        """Return the cycles, routing cycles and saturations."""

    @abstractmethod
    def _write(self, neurons: Ints, status: Array) -> None:
        """Give the chip these neurons' configurations, and their `status`."""

    @abstractmethod
    def _restart(self) -> None:
        """Give the chip the design's contents."""

    @abstractmethod
    def _fired(self) -> Ints:
        """Return the spikes of each of the chip's somas since the reset."""

    def advance(self, job: sl.Job) -> sl.Spikes:
        if job.record is None and self.design.placed.relays:
            job = job._replace(record=np.arange(self._count))
        before = self.read_counters()["saturations"]
        spikes = self.run(job, self._in_steps(job.currents))
        if self.read_counters()["saturations"] > before:
            sl.warn(self.saturation_warning, sl.ApproximationWarning)
        return spikes

    def reset(self) -> None:
        if self._settings is not self.design.settings:
            self._settings = self.design.settings
            self._configuration[:] = self.design.configuration
        self._restart()

    def counts(self) -> dict[str, int]:
        fired = self.spike_counts()
        totals = {"spikes": int(fired.sum()), "synaptic_events": int(fired @ self._fan_out)}
        return totals | self.read_counters()

    def spike_counts(self) -> Ints:
        return self._fired()[: self._count].copy()

    def cost(self, counted: sl.Cost, counts: Mapping[str, int]) -> sl.Cost:
        placed = self.design.placed
        added = {"relays": placed.relays, "dendrites": placed.neurons - placed.somas}
        resources = {
            "cores": placed.cores,
            **{name: count for name, count in added.items() if count},
            "memory_bytes": -(-sum(self.design.memory_bits.values()) // 8),
            **{name: counts[name] for name in ("cycles", "routing_cycles", "saturations")},
        }
        time = counts["cycles"] / (CLOCK_MHZ * 1e6)
        return replace(counted, time=time, resources=resources, estimated={"time": _TIME_SOURCE})

    def potentials(self) -> Floats:
        return self._real("potential")

    def weights(self) -> Floats:
        synapses = self.design.circuit.synapses
        rows = synapses.learning()
        steps = self.read_weights(rows)
        weights = np.ldexp(steps, -self.design.fraction[synapses.post[rows]])
        # Bounds less than a step apart may have no step between them.
        rule = self.design.placed.synapse_rule[rows]
        return np.asarray(np.clip(weights, *(self.design.rules[k][rule] for k in ("low", "high"))))

    def learned_circuit(self) -> sl.Circuit:
        circuit, learned = self.design.circuit, {}
        weights = circuit.synapses.weight.copy()
        weights[circuit.synapses.learning()] = self.weights()
        rates = self._settings["intrinsic_rate"] + self.design.settings["intrinsic_rate"]
        if rates.any():
            given = circuit.neurons.parameters["intrinsic"]
            learned["intrinsic"] = np.where(rates > 0, self._real("bias"), given)
        return circuit.with_values(weight=weights, **learned)

    def set(self, neurons: Ints, parameters: Mapping[str, Floats]) -> None:
        design, change = self.design, settings.changed(self._settings, neurons, parameters)
        concerned, configurations = design.configure(change)
        for kind, reason in verdict.of_settings(design, change).items():
            if kind not in self._foretold:
                sl.warn(f"digital_rtl is approximate here. {reason}", sl.ApproximationWarning)
        if self._settings is design.settings:
            self._settings = {name: each.copy() for name, each in design.settings.items()}
        given = dict(settings.renamed(parameters))
        status = self.read_status()[concerned]
        own = status[: len(neurons)]
        for name, values in given.items():
            self._settings[name][neurons] = values
            if name in ("potential", "bias"):
                own[name] = in_steps(values, design.fraction[neurons])
        status["phase"] = self.tick % configurations["bias_window"]
        status["phase"] *= configurations["learns_bias"]
        self._configuration[concerned] = configurations
        self._write(concerned, status)

    def export(self, job: sl.Job | None) -> Mapping[str, str | bytes]:
        from spikeloom_digital_rtl._export.folder import files

        return files(self.design, job)

    @cached_property
    def _foretold(self) -> frozenset[str]:
        """The kinds of approximation of which `compile` has already warned."""
        design = self.design
        return frozenset(
            k for change in design.changes for k in verdict.of_settings(design, change)
        )

    def _real(self, field: str) -> Floats:
        steps = self.read_status()[field][: self._count]
        return np.asarray(np.ldexp(steps, -self.design.fraction), float)

    def _in_steps(self, currents: sl.Currents) -> Amounts:
        ticks, neurons, values = currents
        if not len(values):
            return ticks, neurons, np.empty(0, np.int64)
        design, fraction = self.design, self.design.fraction[neurons]
        steps = in_steps(values, fraction)
        moment = np.cumsum(np.diff(ticks, prepend=-1) != 0) * self._count + neurons
        _, first, group = np.unique(moment, return_index=True, return_inverse=True)
        if (totals := np.bincount(group, abs(steps))).max() > design.hardware.most_input:
            row = first[np.argmax(totals)]
            most = design.hardware.most_input / 2 ** fraction[row]
            raise sl.InputError(
                f"The currents into {design.describe(neurons[row])} on tick {ticks[row]} come to "
                f"more than the {most:,.0f} that its accumulator takes. Scale them down."
            )
        if (errors := abs(np.ldexp(steps, -fraction) - values)).any():
            row = np.argmax(errors)
            sl.warn(
                f"digital_rtl rounds currents to whole steps, by up to {errors[row]:.3g} at "
                f"{design.describe(neurons[row])}, whose format is "
                f"{design.hardware.format(fraction[row])}.",
                sl.ApproximationWarning,
            )
        return ticks, neurons, steps.astype(np.int64)

    @cached_property
    def saturation_warning(self) -> str:
        """It stays the same, so that Python shows it once for a loop of runs."""
        design = self.design
        flagged, what = np.flatnonzero(self.read_status()["has_saturated"]), "the potential of"
        if not flagged.size:
            synapses = design.circuit.synapses
            rows, what = synapses.learning(), "a weight into"
            flagged = synapses.post[rows[np.argsort(-abs(self.read_weights(rows)))]].astype(int)
        elif self._configuration["learns_bias"][flagged[0]]:
            what = "the potential or the intrinsic weight of"
        wider = f" or use bits={2 * design.hardware.bits}" if design.hardware.bits < 32 else ""
        return (
            "Numbers saturated in this run, so spikes may differ from reference's; the cost counts "
            f"them. Among this machine's first was {what} {design.describe(flagged[0])}, whose "
            f"format is {design.hardware.format(design.fraction[flagged[0]])}. Scale the neuron's "
            f"numbers down{wider}."
        )
