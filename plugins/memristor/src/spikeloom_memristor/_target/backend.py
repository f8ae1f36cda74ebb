"""A circuit loaded on tiles."""

import copy
import time
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._target import export, kernel, snapshots
from spikeloom_memristor._target.guests import Guests, deferred_interrupts
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.snapshots import PARAMETERS
from spikeloom_memristor._target.tiles import Tiles

_RECORDED, _AWAITED = 1, 2
_LOAD_UNITS = 2**40  # In g_max. Counts are whole numbers, and so must the pulsed load be.
_SECONDS_BETWEEN_REPORTS = 0.02
_ENERGY_SOURCE = (
    "what the cells dissipate under pulses of {:g} V for {:g} ns, "
    "without drivers, converters, neurons and writing"
)


class TiledBackend(sl.Backend):
    stops_early = True

    def __init__(self, circuit: sl.Circuit, hardware: Hardware, seed: int) -> None:
        self._circuit, self._hardware, self._seed = circuit, hardware, seed
        self._tiles = Tiles(circuit, hardware, seed)
        self._hosts = circuit.neurons.model.rows("lif")
        self._is_guest = np.ones(circuit.neuron_count, bool)
        self._is_guest[self._hosts] = False
        self._start()

    @property
    def tick(self) -> int:  # type: ignore[override]
        return self._chip.tick

    def advance(self, job: sl.Job) -> sl.Spikes:
        with deferred_interrupts(wanted=bool(self._guests)) as noted:
            if self._torn:
                raise sl.UnsupportedError("A tick failed halfway through. Reset the machine.")
            self._begin(job)
            try:
                recorded = self._run(job, noted)
            finally:
                if self._guests and not self._torn:
                    self._guests.catch_up(self.tick)
        return sl.Spikes.sorted(*recorded) if self._guests else recorded

    def reset(self) -> None:
        chip, parameters = self._chip, self._circuit.neurons.parameters
        for index, name in enumerate(PARAMETERS if len(self._hosts) else ()):
            chip.neurons[:, index] = parameters[name]
        chip.neurons[self._is_guest] = chip.spike_counts[:] = 0
        chip.totals, chip.in_flight = (0, 0, 0, 0, 0, 0.0), chip.in_flight[:0]
        chip.wake(self._hosts)
        if self._guests:
            self._guests.engine.reset()
        self._torn = False

    def quiet(self) -> bool:
        return self._chip.quiet and (not self._guests or self._guests.engine.quiet())

    def counts(self) -> dict[str, int]:
        _, spikes, events, pulses, conversions, siemens = self._chip.totals
        return {
            "spikes": spikes,
            "synaptic_events": events,
            "row_pulses": pulses,
            "conversions": conversions,
            "load": round(siemens / self._hardware.device.g_max * _LOAD_UNITS),
        }

    def cost(self, counted: sl.Cost, counts: Mapping[str, int]) -> sl.Cost:
        volts, seconds = self._hardware.read_voltage, self._hardware.read_time
        siemens = counts["load"] / _LOAD_UNITS * self._hardware.device.g_max
        resources = {"tiles": self._tiles.count, "devices": self._tiles.devices}
        return replace(
            counted,
            energy=volts**2 * siemens * seconds,
            time=counted.ticks * seconds,
            resources=resources | {name: counts[name] for name in ("row_pulses", "conversions")},
            estimated={
                "time": "one read of all tiles a tick, without the periphery",
                "energy": _ENERGY_SOURCE.format(volts, seconds * 1e9),
            },
        )

    def spike_counts(self) -> Ints:
        return self._chip.spike_counts.copy()

    def potentials(self) -> Floats:
        potentials = self._chip.neurons[:, PARAMETERS.index("potential")].copy()
        if self._guests:
            potentials[self._is_guest] = self._guests.engine.potentials()
        return potentials

    def set(self, neurons: Ints, parameters: Mapping[str, Floats]) -> None:
        if self._guests:
            self._guests.engine.set(neurons, parameters)
        if (own := ~self._is_guest[neurons]).any():
            for name, values in parameters.items():
                self._chip.neurons[neurons[own], PARAMETERS.index(name)] = values[own]
            self._chip.wake(neurons[own].astype(np.int64))

    def twin(self) -> "TiledBackend":
        other = copy.copy(self)
        other._start()
        return other

    def snapshot(self) -> dict[str, NDArray[Any]]:
        return snapshots.take(self._chip, self._guests, self._tiles)

    def restore(self, state: Any) -> None:
        snapshots.restore(state, self._chip, self._guests, self._hosts, self._tiles)
        self._torn = False

    def export(self, job: sl.Job | None) -> dict[str, str | bytes]:
        run = None if job is None else (job, self.twin().advance(job._replace(record=None)))
        return export.files(self._circuit, self._hardware, self._seed, self._tiles, run)

    def _start(self) -> None:
        count, guests = len(self._is_guest), np.flatnonzero(self._is_guest)
        sl.require_memory(160 * count + 24 * len(self._tiles.converters), "The state of a machine")
        self._chip = kernel.Chip(self._tiles, self._is_guest, self._seed)
        self._guests = Guests(self._circuit, guests, self._seed) if len(guests) else None
        self.reset()

    def _begin(self, job: sl.Job) -> None:
        wanted, awaited = np.zeros(len(self._is_guest), np.uint8), 2**63 - 1
        wanted[slice(None) if job.record is None else job.record] = _RECORDED
        if job.stop_after:
            wanted[job.stop_after[0]] |= _AWAITED
            awaited = job.stop_after[1]
        forced, currents = (
            [np.ascontiguousarray(*each) for each in zip(events, ("i8", "i8", "f8"), strict=False)]
            for events in (job.spikes, job.currents)
        )
        end = self.tick + job.ticks
        self._chip.begin(end, forced, currents, wanted, awaited, job.stop_when_quiet)

    def _run(self, job: sl.Job, interrupts: list[int]) -> sl.Spikes:
        chip, guests, parts = self._chip, self._guests, list[sl.Spikes]()
        held, reported = 0, time.monotonic()
        while True:
            status = chip.advance(guests is not None and not guests.engine.quiet())
            if guests and status == kernel.GUESTS_DUE:
                self._torn = True
                guests.finish_tick(chip)
                self._torn = False
            else:
                part = sl.Spikes(*chip.take_recording())
                if len(part.ticks):
                    parts.append(part)
                    held += 16 * len(part.ticks)
            if status == kernel.DONE or interrupts:
                return sl.Spikes.joined(parts)
            if chip.crowded:
                sl.require_memory(4 * chip.in_flight.nbytes, "Holding more spikes in flight")
                chip.in_flight = chip.in_flight
            if time.monotonic() - reported > _SECONDS_BETWEEN_REPORTS:
                advice = "Record fewer neurons with record=, or run fewer ticks at a time."
                sl.require_memory(held, f"Recording past tick {chip.tick:,}", advice)
                if job.progress:
                    job.progress(chip.tick)
                reported = time.monotonic()
