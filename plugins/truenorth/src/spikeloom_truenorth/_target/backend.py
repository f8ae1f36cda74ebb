"""A compiled circuit as a backend."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Ints
from spikeloom_truenorth._chip import power
from spikeloom_truenorth._compiler.compilation import Compilation
from spikeloom_truenorth._compiler.shadow import Options
from spikeloom_truenorth._target import snapshots
from spikeloom_truenorth._target.export import export
from spikeloom_truenorth._target.host import Host

_CHIP_COUNTS = {
    "chip_ticks": "tick",
    "chip_spikes": "spikes",
    "chip_synaptic_events": "synaptic_events",
    "hops": "hops",
}


class ChipBackend(sl.Backend):
    """It runs the `compilation`'s image or, from a restore until the next reset, a snapshot's."""

    def __init__(
        self,
        circuit: sl.Circuit,
        options: Options,
        compilation: Compilation,
        seed: int,
        threads: int,
    ) -> None:
        self._circuit, self._options, self._compilation = circuit, options, compilation
        self._seed, self._threads = seed, threads
        self._compiled = Host(compilation._image, seed, threads)
        self._fan_out = np.bincount(circuit.synapses.pre, minlength=circuit.neuron_count)
        self._image_arrays = lru_cache(maxsize=1)(partial(snapshots.of_image, options=options))
        self.reset()

    @property
    def tick(self) -> int:  # type: ignore[override]
        return self._host.tick

    def reset(self) -> None:
        self._host = self._compiled
        self._host.engine.reset()
        self._fired = np.zeros(self._circuit.neuron_count, np.int64)
        self._last_arrival = 0

    def advance(self, job: sl.Job) -> sl.Spikes:
        wanted = np.full(len(self._fired), job.record is None)
        if job.record is not None:
            wanted[job.record] = True
        was_out, kept = self._host.out_of_range(), [np.empty((2, 0), np.int64)]
        for ticks, neurons in self._host.pieces(self.tick + job.ticks, job.spikes):
            np.add.at(self._fired, neurons, 1)
            arrivals = ticks + self._host.image.longest_delays[neurons]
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
        return not self._host.image.restless and self.tick > self._last_arrival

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
        ticks, size = counts["chip_ticks"], self._host.image.size
        watts = power.watts(int(size["cores"]), ticks, counts["chip_synaptic_events"])
        activity = {name: counts[name] for name in _CHIP_COUNTS}
        return replace(
            counted,
            energy=watts * ticks * power.SECONDS_A_TICK,
            time=ticks * power.SECONDS_A_TICK,
            resources={**size, **activity, "power": round(watts, 7)},
            estimated={
                "power": power.SOURCE,
                "time": "a chip tick lasts 1 ms",
                "energy": "that power for that time",
            },
        )

    def twin(self) -> sl.Backend:
        other = copy.copy(self)
        other._compiled = self._compiled.twin()
        other.reset()
        return other

    def snapshot(self) -> dict[str, Array]:
        engine = self._host.engine
        state = snapshots.State(
            engine.tally, engine.potentials(), engine.waiting(), self._fired, self._last_arrival
        )
        return self._image_arrays(self._host.image) | snapshots.of_state(state)

    def restore(self, state: Any) -> None:
        host = self._host
        image, stored = snapshots.read(state, self._image_arrays(host.image), host.image)
        if image is not host.image:
            host = Host(image, self._seed, self._threads)
        host.engine.restore(stored.tally, stored.potentials, stored.waiting)
        self._host, self._fired, self._last_arrival = host, stored.fired, stored.last_arrival

    def export(self, job: sl.Job | None) -> Mapping[str, str]:
        return export(self._circuit, self._options, self._compilation, job)
