"""Scales each column's weights to the device's range, and sets its converter to match."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spikeloom_memristor._arrays.physics import bias_state, converter_codes
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.indexing import largest_by, sum_by
from spikeloom_memristor._target.placement import Placement


@dataclass(frozen=True)
class Scaling:
    """By column, in the units of its counts, unless it says otherwise."""

    zero: Floats
    """By tile: the state, from 0 to 1, of the bias column and of a weight of 0."""
    signed: NDArray[np.bool_]
    slope: Floats
    """The state that a count of 1 adds."""
    full_scale: Floats
    """The largest sum."""
    per_code: Floats
    """What the converter's lowest bit stands for."""
    top: Floats
    """The converter's highest code, or 0 if it does not round."""
    off_levels: NDArray[np.bool_]
    """Whether some weight may lie between the device's levels."""
    off_codes: NDArray[np.bool_]
    """Whether some sum may lie between the converter's codes."""
    blurred: NDArray[np.bool_]
    """Whether the rounding errors of float64 currents could reach half a step."""


def scale(placed: Placement, hardware: Hardware) -> Scaling:
    """A signed column needs 3 levels and 2 bits. With fewer, only `signed` is of use."""
    faults, device, whole = hardware.faults, hardware.device, placed.column_whole
    column, counts, count = placed.cell_column, placed.cell_count, len(whole)
    largest = largest_by(column, abs(counts), count)
    rising, falling = (sum_by(column, np.maximum(sign * counts, 0), count) for sign in (1, -1))
    full_scale = np.maximum(rising, falling)
    largest[largest == 0] = full_scale[full_scale == 0] = 1  # Parallel synapses have cancelled.

    signed_tiles = sum_by(placed.column_tile, falling, len(placed.widths)) > 0
    middle = 0.5 if faults.levels == 2 else bias_state(0.5, faults)
    room = np.where(signed_tiles, min(middle, 1 - middle), 1.0)[placed.column_tile]
    slope, off_levels = room / largest, np.zeros(count, bool)
    if faults.levels:
        levels_a_count = np.rint(room * (faults.levels - 1)) // largest
        off_levels = ~whole | (levels_a_count == 0)
        slope = np.where(off_levels, slope, levels_a_count / (faults.levels - 1))

    top, off_codes = np.where(whole, np.inf, 0), np.zeros(count, bool)
    if faults.converter_bits:
        top = np.maximum(converter_codes(faults.converter_bits, falling > 0), 1)
        off_codes = ~whole | (full_scale > top)

    cell_error = 4 * device.g_max / (slope * (device.g_max - device.g_min))
    error = 2.0**-52 * np.bincount(column, minlength=count) * (cell_error + rising + falling)
    return Scaling(
        zero=np.where(signed_tiles, middle, 0.0),
        signed=falling > 0,
        slope=slope,
        full_scale=full_scale,
        per_code=np.where(off_codes, full_scale / np.maximum(top, 1), 1),
        top=top,
        off_levels=off_levels,
        off_codes=off_codes,
        blurred=whole & (error > 0.25),
    )
