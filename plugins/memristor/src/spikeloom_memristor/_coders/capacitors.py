"""The hardware of the SSLCA: pulses charge a capacitor on each column, until one fires."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom.display import counted
from spikeloom.kernels import Crossbar
from spikeloom_memristor._arrays import MemristorArray
from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._coders import kernels
from spikeloom_memristor._coders.hardware import Hardware
from spikeloom_memristor._coders.pulses import draw_pulses

_MOST_PULSES, _MOST_SPIKES, _PULSES_AT_A_TIME = 1_000_000, 100_000, 500_000
# The share of its way to the read voltage that one spike takes a header, through g_max. While it
# is small, the time for which a row is blocked is proportional to the winner's weight.
_HEADER_STEP = 0.1


class Settings(NamedTuple):
    """The SSLCA's parameters, checked and in SI units."""

    threshold: float
    capacitance: float
    spike_density: float
    fire_time: float
    pulse_width: float
    spike_width: float
    inhibition: float
    input_gain: float


@dataclass(frozen=True, eq=False, repr=False)
class Trace:
    """What the circuit did with one input, in seconds and volts."""

    times: Floats
    potentials: Floats
    """Each column's voltage, with a row for each of `times`."""
    pulse_starts: Floats
    """Before any row header blocks them. One that was already on starts before 0."""
    pulse_rows: Ints
    spike_times: Floats
    spike_columns: Ints

    def __repr__(self) -> str:
        pulses, spikes = len(self.pulse_rows), len(self.spike_times)
        return f"<Trace: {counted(pulses, 'pulse')}, {counted(spikes, 'spike')}>"


class Capacitors(Hardware):
    """Its array cannot hold a weight below the floor, so decoding uses the wanted `atoms`."""

    def __init__(
        self, array: MemristorArray, atoms: Floats, settings: Settings, duration: float, seed: int
    ) -> None:
        self.array, self.decoder, self.settings = array, Crossbar(atoms), settings
        self._density = settings.spike_density * settings.input_gain
        self.gain = settings.input_gain**2
        self.duration, self._seed = self.checked_duration(duration), seed
        self._thresholds = settings.threshold + array.comparator_offsets
        self._conductances = array.effective_conductances()
        self._totals = self._conductances.sum(axis=0)

    def checked_duration(self, duration: float) -> float:
        pulses, spikes = self._most_pulses(duration), duration / self.settings.spike_width
        if pulses > _MOST_PULSES or spikes > _MOST_SPIKES:
            raise sl.CapacityError(
                f"An input of {duration:g} s could take {pulses:,.0f} pulses and {spikes:,.0f} "
                f"spikes, but the limits are {_MOST_PULSES:,} and {_MOST_SPIKES:,}. Shorten it, "
                "or widen pulse_width and spike_width."
            )
        return duration

    def rewrite(self, columns: Ints, atoms: Floats) -> None:
        self.array.program(atoms.T, columns=columns)
        self.decoder.matrix[columns] = atoms
        if self.array.faults.wire_resistance:  # Shared wires make every column feel the change.
            columns = np.arange(len(self._totals))
        cells = self.array.effective_weights(columns=columns).T * self.array.device.g_max
        self._conductances.T[columns], self._totals[columns] = cells, cells.sum(axis=1)

    def each_code(self, samples: Floats, keys: Ints) -> Iterator[Floats]:
        return (code for code, _ in self.run(samples, keys, self.duration))

    def power(self, samples: Floats, keys: Ints) -> Floats:
        frames = self.run(samples, keys, self.duration, metered=True)
        return np.array([energy / self.duration for _, energy in frames])

    def rest(self) -> Floats:
        """Return the state at rest: the time left of a spike, then columns' and headers' volts."""
        rows, columns = self.array.shape
        return np.repeat([0, self.array.read_voltage / 2], [1 + columns, rows])

    def run(
        self,
        samples: Floats,
        keys: Ints,
        duration: float,
        state: Floats | None = None,
        metered: bool = False,
    ) -> Iterator[tuple[Floats, float]]:
        """Yield each frame's code and energy. Each starts at rest, unless there is a `state`."""
        parts, rest, per_spike = (
            self._parts(duration),
            self.rest(),
            self.settings.fire_time / duration / self.settings.input_gain,
        )
        for key, pulses in zip(keys.tolist(), self._pulses(samples, keys, duration), strict=True):
            counts, start = np.zeros(len(self._totals)), rest.copy() if state is None else state
            energy = kernels.frame(parts, *self._columns(key), *pulses, start, counts, metered)
            yield counts * per_spike, energy

    def trace(self, sample: Floats, key: Ints, times: Floats) -> Trace:
        (pulses,) = self._pulses(sample, key, self.duration)
        counts, potentials = np.zeros(len(self._totals)), np.empty((len(times), len(self._totals)))
        spikes = np.empty((int(self.duration / self.settings.spike_width) + 2, 2))
        circuit = self._parts(self.duration), *self._columns(int(key[0]))
        kernels.frame(*circuit, *pulses, self.rest(), counts, False, times, potentials, spikes)
        spike_times, winners = spikes[: int(counts.sum())].T
        return Trace(times, potentials, *pulses, spike_times.copy(), winners.astype(np.int64))

    def _most_pulses(self, duration: float) -> float:
        per_row = self._density * duration / self.settings.pulse_width
        return self.array.shape[0] * max(per_row, 1)

    def _pulses(
        self, samples: Floats, keys: Ints, duration: float
    ) -> Iterator[tuple[Floats, Ints]]:
        size = max(1, int(_PULSES_AT_A_TIME / self._most_pulses(duration)))
        for first in range(0, len(samples), size):
            part = slice(first, first + size)
            duties = np.minimum(self._density * samples[part], 1)
            width = self.settings.pulse_width
            yield from draw_pulses(duties, keys[part], self._seed, width, duration)

    def _columns(self, key: int) -> tuple[Floats, Floats, Floats]:
        if not self.array.faults.read_noise:
            return self._conductances, self._totals, self._thresholds
        noisy = np.ascontiguousarray(self.array.effective_conductances(read=key))
        return noisy, noisy.sum(axis=0), self._thresholds

    def _parts(self, duration: float) -> tuple[float, ...]:
        settings, header = self.settings, (0.0, 0.0)
        if settings.inhibition:
            # A spike stands for its atom during fire_time, and withholds just that much pulse time.
            withheld = settings.inhibition * settings.spike_density * settings.fire_time
            charging = settings.spike_width * self.array.device.g_max
            header = charging / _HEADER_STEP, _HEADER_STEP / withheld
        widths = settings.pulse_width, settings.spike_width
        return self.array.read_voltage, settings.capacitance, *widths, duration, *header
