"""A compiled circuit as a backend."""

import copy
import zlib
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property, reduce
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Ints
from spikeloom_truenorth._chip import power
from spikeloom_truenorth._chip.description import NEURON
from spikeloom_truenorth._compiler.shadow import Options
from spikeloom_truenorth._target.export import export
from spikeloom_truenorth._target.host import Host

_SNAPSHOT_VERSION = 1
_CHIP_COUNTS = {
    "chip_ticks": "tick",
    "chip_spikes": "spikes",
    "chip_synaptic_events": "synaptic_events",
    "hops": "hops",
}


class ChipBackend(sl.Backend):
    def __init__(self, circuit: sl.Circuit, options: Options, host: Host) -> None:
        self._circuit, self._options, self._host = circuit, options, host
        compilation = host.compilation
        self._shadow = compilation.shadow
        self._fan_out = np.bincount(circuit.synapses.pre, minlength=circuit.neuron_count)
        neurons, axons = compilation.fill
        self._size = {
            "cores": len(compilation.chip),
            "chips": compilation.chip.chips,
            "neuron_fill": round(neurons, 3),
            "axon_fill": round(axons, 3),
        }
        self.reset()

    @property
    def tick(self) -> int:  # type: ignore[override]
        return self._host.tick

    def reset(self) -> None:
        self._host.engine.restore()
        self._fired = np.zeros(self._circuit.neuron_count, np.int64)
        self._last_arrival = 0

    def advance(self, job: sl.Job) -> sl.Spikes:
        wanted = np.full(len(self._fired), job.record is None)
        if job.record is not None:
            wanted[job.record] = True
        was_out, kept = self._host.out_of_range(), [np.empty((2, 0), np.int64)]
        for ticks, neurons in self._host.pieces(self.tick + job.ticks, job.spikes):
            np.add.at(self._fired, neurons, 1)
            arrivals = ticks + self._shadow._longest_delays[neurons]
            self._last_arrival = int(arrivals.max(initial=self._last_arrival))
            if (chosen := wanted[neurons]).any():
                kept.append(np.array([ticks[chosen], neurons[chosen]]))
            if job.progress:
                job.progress(self.tick)
        if not was_out and (left := self._host.out_of_range()):
            sl.warn(
                f"On tick {left[0]}, the potential of {self._circuit.describe(left[1])} left the "
                "range that check states. It was held at the chip's limit, so later spikes may "
                "differ. Give the neuron a floor, or less inhibition.",
                sl.ApproximationWarning,
            )
        return sl.Spikes.sorted(*np.concatenate(kept, axis=1))

    def quiet(self) -> bool:
        return not self._shadow._restless and self.tick > self._last_arrival

    def counts(self) -> Mapping[str, int]:
        tally = self._host.engine.tally
        return {
            "spikes": int(self._fired.sum()),
            "synaptic_events": int(self._fired @ self._fan_out),
            **{ours: tally[theirs] for ours, theirs in _CHIP_COUNTS.items()},
        }

    def spike_counts(self) -> Ints:
        return self._fired.copy()

    def cost(self, counted: sl.Cost, counts: Mapping[str, int]) -> sl.Cost:
        ticks = counts["chip_ticks"]
        watts = power.watts(int(self._size["cores"]), ticks, counts["chip_synaptic_events"])
        activity = {name: counts[name] for name in _CHIP_COUNTS}
        return replace(
            counted,
            energy=watts * ticks * power.SECONDS_A_TICK,
            time=ticks * power.SECONDS_A_TICK,
            resources={**self._size, **activity, "power_mW": round(watts * 1e3, 4)},
            estimated={
                "power_mW": power.SOURCE,
                "time": "a chip tick lasts 1 ms",
                "energy": "that power for that time",
            },
        )

    def twin(self) -> sl.Backend:
        other = copy.copy(self)
        other._host = self._host.twin()
        other.reset()
        return other

    def snapshot(self) -> dict[str, Array]:
        chip = {name: each.view(np.uint8).copy() for name, each in self._host.engine.state.items()}
        return {
            **chip,
            "fired": self._fired.copy(),
            "last_arrival": np.array([self._last_arrival]),
            "layout": np.array([_SNAPSHOT_VERSION, self._checksum]),
        }

    def restore(self, state: Any) -> None:
        own, engine = self.snapshot(), self._host.engine
        shapes = [{k: (v.shape, v.dtype) for k, v in each.items()} for each in (own, state)]
        if shapes[0] != shapes[1] or (own["layout"] != state["layout"]).any():
            raise sl.InputError(
                "This snapshot is of another chip. Compile the same circuit, with the same "
                "parameters, the same options and the same release of spikeloom-truenorth."
            )
        chip = {name: state[name].view(each.dtype) for name, each in engine.state.items()}
        if not engine.could_reach(chip):
            raise sl.InputError("This snapshot is damaged. Take it again.")
        engine.restore(chip)
        self._fired, self._last_arrival = state["fired"].copy(), int(state["last_arrival"][0])

    @cached_property
    def _checksum(self) -> int:
        """It covers all that gives a state its meaning. The first potentials do not."""
        compilation = self._host.compilation
        chip, frame = compilation.chip, np.array([self._shadow.frame], np.int64)
        fields = (chip.neurons[name] for name in NEURON.names or () if name != "potential")
        parts: list[Array] = [chip.positions, chip.axon_types, chip.crossbar, *fields]
        parts += [compilation.neurons, frame]
        return reduce(lambda total, part: zlib.crc32(part.tobytes(), total), parts, 0)

    def export(self, job: sl.Job | None) -> Mapping[str, str]:
        return export(self._circuit, self._options, self._host.twin(), job)
