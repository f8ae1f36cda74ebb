"""What faults do to cells and to readings. Single arrays and the target's tiles share this."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.kernels import uniform
from spikeloom_memristor._arrays.devices import Device
from spikeloom_memristor._arrays.faults import Faults
from spikeloom_memristor._arrays.quantities import Floats, Ints

_DRIFT_SPREAD = 0.3  # Of log(exponent). With one exponent for all cells, drift is only a gain.


class Stream(IntEnum):
    """Streams of the generator, far from those that neurons and inputs use."""

    STUCK = 0x4D00
    WRITE = 0x4D01
    DRIFT = 0x4D02
    OFFSET = 0x4D03
    COLUMN_NOISE = 0x4D04
    CELL_NOISE = 0x4D05
    TILE_NOISE = 0x4D06  # And the next.


@dataclass(frozen=True)
class Physics:
    """One specimen of a device with these faults. A draw depends on its place and seed alone."""

    device: Device
    faults: Faults
    seed: int

    def written(self, states: Floats, rows: Ints, columns: Ints, writes: Ints | int = 0) -> Floats:
        """Return the conductances of cells that were set to `states`, from 0 (lowest) to 1.

        `rows` and `columns` place the cells. Another `writes` gives a row other write errors.
        """
        device, faults = self.device, self.faults
        if faults.levels:
            states = np.rint(states * (faults.levels - 1)) / (faults.levels - 1)
        cells = states * (device.g_max - device.g_min)
        cells += device.g_min
        if faults.write_variation:
            cells *= self._lognormal(faults.write_variation, rows + writes, columns, Stream.WRITE)
        if faults.drift:
            exponents = faults.drift * self._lognormal(_DRIFT_SPREAD, rows, columns, Stream.DRIFT)
            cells *= np.exp(-math.log1p(faults.age) * exponents)
        if faults.stuck_off or faults.stuck_on:
            draws = uniform(rows, columns, seed=self.seed, stream=int(Stream.STUCK))
            cells[draws <= faults.stuck_off] = device.g_min
            cells[draws > 1 - faults.stuck_on] = device.g_max
        return cells

    def noise(self, squares: Floats, reads: ArrayLike, columns: Ints) -> Floats:
        """Return the noise of columns whose cells' squared currents add up to `squares`.

        A sum of independent normal errors is one normal error, so a column needs one draw.
        """
        draws = self._normal(reads, columns, Stream.COLUMN_NOISE)
        return self.faults.read_noise * np.sqrt(squares) * draws

    def noisy(self, cells: Floats, reads: Ints, columns: Ints) -> Floats:
        """Return conductances as one read finds them. Noise cannot take one below 0."""
        draws = self._normal(reads, columns, Stream.CELL_NOISE)
        return cells * np.maximum(1 + self.faults.read_noise * draws, 0)

    def offsets(self, columns: Ints) -> Floats:
        """Return the offset of each column's comparator, in volts."""
        if not self.faults.comparator_offset:
            return np.zeros(len(columns))
        return self.faults.comparator_offset * self._normal(0, columns, Stream.OFFSET)

    def _normal(self, counters: ArrayLike, places: Ints, stream: Stream) -> Floats:
        from scipy.special import ndtri

        draws = uniform(counters, places, seed=self.seed, stream=int(stream))
        normal: Floats = ndtri(np.minimum(draws, 1 - 2.0**-53))
        return normal

    def _lognormal(self, spread: float, counters: Ints, places: Ints, stream: Stream) -> Floats:
        return np.exp(spread * self._normal(counters, places, stream) - spread**2 / 2)


def bias_state(wanted: float, faults: Faults) -> float:
    """Return the state nearest to `wanted` that leaves a level above it and one below."""
    if not faults.levels:
        return wanted
    steps = faults.levels - 1
    return min(max(round(wanted * steps), 1), steps - 1) / steps


def converter_codes(bits: int, signed: ArrayLike) -> Floats:
    """Return a converter's highest code. A signed one spends a bit on the sign."""
    return np.where(signed, 2.0 ** (bits - 1) - 1, 2.0**bits - 1)
