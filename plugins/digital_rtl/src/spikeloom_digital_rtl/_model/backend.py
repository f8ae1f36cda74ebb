"""A circuit loaded on the compiled model."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Ints
from spikeloom_digital_rtl._backend import Amounts, ChipBackend
from spikeloom_digital_rtl._compiler.design import Design
from spikeloom_digital_rtl._compiler.settings import Change
from spikeloom_digital_rtl._model import snapshots
from spikeloom_digital_rtl._model.kernel import Kernel
from spikeloom_digital_rtl._model.wiring import Wiring, table

_RECORDED, _AWAITED = 1, 2


class ModelBackend(ChipBackend):
    """It runs the compiled design or, from a restore until the next reset, a snapshot's."""

    stops_early = True

    def __init__(self, design: Design, wiring: Wiring | None = None) -> None:
        self._compiled = design, wiring or Wiring(design.placed)
        self._load(*self._compiled)

    def _load(self, design: Design, wiring: Wiring) -> None:
        delays, none = 2**design.delay_bits, np.zeros(design.placed.cores, np.int64)
        sl.require_memory(
            8 * delays * wiring.axon_words + 500 * design.placed.neurons,
            "The state of the chip",
            "Use shorter delays or a smaller circuit.",
        )
        super().__init__(design)
        self._wiring = wiring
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

    def reset(self) -> None:
        if self.design is not self._compiled[0]:
            self._load(*self._compiled)
        super().reset()

    def export(self, job: sl.Job | None) -> Mapping[str, str | bytes]:
        compiled = self.design is self._compiled[0]
        return super().export(job) if compiled else self.twin().export(job)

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
        return ModelBackend(*self._compiled)

    def snapshot(self) -> dict[str, Array]:
        own, calendar = self._state, self._state["calendar"]
        rows, columns = np.nonzero(calendar)
        words = calendar[rows, columns, None].view(np.uint8)
        word, bit = np.nonzero(np.unpackbits(words, axis=1, bitorder="little"))
        state = snapshots.State(
            settings=self._settings,
            status=own["status"],
            weights=own["weights"][self._wiring.place_of],
            counters=_plain(own["counters"]),
            registers=_plain(own["registers"]).reshape(-1, 3),
            spike_counts=own["spike_counts"],
            fresh_until=own["fresh_until"][: len(self.design.placed.axon_core)],
            due_axons=64 * columns[word] + bit,
            due_in=(rows[word] - self.tick) % len(calendar),
        )
        return snapshots.write(self.design, state)

    def restore(self, state: Any) -> None:
        design, stored = snapshots.read(state, self.design)
        neurons, configurations = design.configure(Change(np.arange(self._count), stored.settings))
        if design is not self.design:
            self._load(design, Wiring(design.placed))
        self._settings, self._configuration[neurons] = stored.settings, configurations
        own, calendar, axons = self._state, self._state["calendar"], stored.due_axons
        own["status"][:], own["spike_counts"][:] = stored.status, stored.spike_counts
        own["weights"][self._wiring.place_of] = stored.weights
        own["fresh_until"][: len(stored.fresh_until)] = stored.fresh_until
        _plain(own["counters"])[:] = stored.counters
        _plain(own["registers"])[:] = stored.registers.ravel()
        calendar[:], rows = 0, (self.tick + stored.due_in) % len(calendar)
        np.bitwise_or.at(calendar, (rows, axons // 64), 1 << (axons % 64).astype(np.uint64))
        own["due"][:] = np.bitwise_count(calendar).sum(axis=1)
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


def _plain(values: Array) -> Array:
    """Return a flat view in which a table's fields are plain numbers."""
    return values.reshape(-1) if values.dtype == np.int32 else values.reshape(-1).view(np.int64)
