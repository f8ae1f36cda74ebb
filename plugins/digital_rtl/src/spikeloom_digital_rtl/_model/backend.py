"""A circuit loaded on the compiled model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Ints
from spikeloom_digital_rtl._backend import Amounts, ChipBackend
from spikeloom_digital_rtl._compiler import words
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._compiler.settings import Change, Settings, are_possible
from spikeloom_digital_rtl._model.kernel import Kernel
from spikeloom_digital_rtl._model.wiring import Wiring, table

_RECORDED, _AWAITED = 1, 2
_SNAPSHOT_VERSION = 1
_LAST_TICK = 2**62


class ModelBackend(ChipBackend):
    stops_early = True

    def __init__(self, design: Design, wiring: Wiring | None = None) -> None:
        super().__init__(design)
        self._wiring = wiring = wiring or Wiring(design.placed)
        delays, none = 2**design.delay_bits, np.zeros(design.placed.cores, np.int64)
        sl.require_memory(
            8 * delays * wiring.axon_words + 500 * design.placed.neurons,
            "The state of the chip",
            "Use shorter delays or a smaller circuit.",
        )
        self._first = {
            "status": design.status,
            "weights": design.weights[wiring.order].astype(np.int32),
            "registers": table(
                generator=design.registers["generator"],
                neuron_saturations=none,
                weight_saturations=none,
            ),
            "counters": table(tick=none[:1], cycles=none[:1], routing_cycles=none[:1]),
            "due": np.zeros(delays, np.int64),
            "fresh_until": np.zeros(len(wiring.axon_core), np.int64),
            "spike_counts": np.zeros(wiring.somas, np.int64),
        }
        self._state = {name: values.copy() for name, values in self._first.items()}
        self._state["calendar"] = np.zeros((delays, wiring.axon_words), np.uint64)
        self._kernel = Kernel(design.hardware.bits, wiring, self._configuration, self._state)
        self._kernel.refresh()

    @property
    def tick(self) -> int:  # type: ignore[override]
        return int(self._state["counters"]["tick"][0])

    @property
    def registers(self) -> Array:
        """Each core's generator and counts of saturations."""
        return self._state["registers"]

    def run(self, job: sl.Job, currents: Amounts) -> sl.Spikes:
        wanted, awaited = np.zeros(self._wiring.somas + 1, np.uint8), 2**63 - 1
        wanted[slice(None) if job.record is None else job.record] = _RECORDED
        if job.stop_after:
            wanted[job.stop_after[0]] |= _AWAITED
            awaited = max(job.stop_after[1], 1)
        forced, added = (
            [np.ascontiguousarray(column, np.int64) for column in each]
            for each in (job.spikes, currents)
        )
        end = self.tick + job.ticks
        self._kernel.begin(end, forced, added, wanted, awaited, job.stop_when_quiet)
        parts, held = list[sl.Spikes](), 0
        while True:
            done, recorded = self._kernel.run()
            if recorded.size:
                parts.append(sl.Spikes(*recorded))
                held += recorded.nbytes
            if done:
                return sl.Spikes.joined(parts)
            advice = "Record fewer neurons with record=, or run fewer ticks at a time."
            sl.require_memory(held, f"Recording past tick {self.tick:,}", advice)
            if job.progress:
                job.progress(self.tick)

    def quiet(self) -> bool:
        return self._kernel.quiet

    def read_status(self) -> Array:
        return self._state["status"]

    def read_weights(self, synapses: Ints) -> Ints:
        return self._state["weights"][self._wiring.place_of[synapses]].astype(np.int64)

    def read_counters(self) -> dict[str, int]:
        _, cycles, routing_cycles = self._state["counters"].item()
        saturations = int(self.registers.view(np.int64).reshape(-1, 3)[:, 1:].sum())
        return {"cycles": cycles, "routing_cycles": routing_cycles, "saturations": saturations}

    def twin(self) -> "ModelBackend":
        return ModelBackend(self.design, self._wiring)

    def snapshot(self) -> dict[str, Array]:
        arrays = {name: _plain(values).copy() for name, values in self._state.items()}
        settings = np.concatenate(list(self._settings.values()))
        return {**arrays, "settings": settings, "chip": self._identity()}

    def restore(self, state: Any) -> None:
        self._require_sound(state)
        settings = self._settings_in(state)
        neurons, configurations = self.design.configure(Change(np.arange(self._count), settings))
        self._settings, self._configuration[neurons] = settings, configurations
        for name, values in self._state.items():
            _plain(values)[:] = state[name]
        self._state["due"][:] = np.bitwise_count(self._state["calendar"]).sum(axis=1)
        self._kernel.refresh()

    def _write(self, neurons: Ints, status: Array) -> None:
        self._state["status"][neurons] = status
        self._kernel.refresh()

    def _restart(self) -> None:
        self._state["calendar"][self._state["due"] > 0] = 0
        for name, values in self._first.items():
            _plain(self._state[name])[:] = _plain(values)
        self._kernel.refresh()

    def _fired(self) -> Ints:
        return self._state["spike_counts"]

    def _identity(self) -> Ints:
        design = self.design
        return np.array([_SNAPSHOT_VERSION, design.hardware.rescale, *design.parameters.values()])

    def _settings_in(self, state: Mapping[str, Array]) -> Settings:
        rows = state["settings"].reshape(len(self._settings), -1).copy()
        return dict(zip(self._settings, rows, strict=True))

    def _require_sound(self, state: Any) -> None:
        own = self.snapshot()
        sound = (
            isinstance(state, Mapping)
            and state.keys() == own.keys()
            and all(
                isinstance(state[name], np.ndarray)
                and (state[name].shape, state[name].dtype) == (values.shape, values.dtype)
                for name, values in own.items()
            )
            and np.array_equal(state["chip"], own["chip"])
        )
        if sound:
            bits = self.design.hardware.bits
            layout, counts = words.status_layout(bits), ("counters", "registers", "fresh_until")
            status = np.ascontiguousarray(state["status"]).view(layout.dtype)
            sound = bool(
                all(layout.holds(name, status[name]).all() for name in layout.widths)
                and words.synapse_layout(bits).holds("weight", state["weights"]).all()
                and all((state[name] >= 0).all() for name in counts)
                and state["counters"][0] <= _LAST_TICK
                and are_possible(self._settings_in(state))
            )
        if not sound:
            raise sl.InputError(
                "The snapshot is damaged, or digital_rtl had other options when it was taken. "
                "Give the same options, or take it again."
            )


def _plain(values: Array) -> Array:
    """Return a flat view, of a type that a snapshot's file can hold."""
    return values.reshape(-1) if values.dtype == np.int32 else values.reshape(-1).view(np.int64)
