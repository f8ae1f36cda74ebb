"""How weights become the states of cells, and currents become sums again."""

from dataclasses import dataclass

import numpy as np

import spikeloom as sl
from spikeloom.arguments import (
    one_of,
    real_number,
)
from spikeloom_memristor._arrays.devices import Device
from spikeloom_memristor._arrays.faults import Faults
from spikeloom_memristor._arrays.physics import bias_state
from spikeloom_memristor._arrays.quantities import Floats


@dataclass(frozen=True)
class WeightMap:
    """A weight w sets a cell to the state max(0, zero + slope * w), from 0 (lowest) to 1."""

    zero: float
    slope: float
    bias_column: bool
    paired_rows: bool
    siemens: float
    """The conductance that a weight of 1 adds."""

    def states(self, weights: Floats) -> Floats:
        """Return the states for `weights`, both with the rows along the last axis."""
        if self.paired_rows:
            weights = np.stack([weights, -weights], axis=-1).reshape(len(weights), -1)
        if (self.zero, self.slope) == (0, 1):
            return weights
        return np.maximum(self.zero + self.slope * weights, 0)

    def drive(self, inputs: Floats) -> Floats:
        """Return each row's share of the read voltage."""
        if not self.paired_rows:
            return inputs
        pairs: Floats = np.maximum(np.stack([inputs, -inputs], axis=-1), 0)
        return pairs.reshape(*inputs.shape[:-1], 2 * inputs.shape[-1])


def weight_map_of(
    name: str, device: Device, faults: Faults, signed: bool, bias_weight: float | None
) -> WeightMap:
    one_of(name, "weight map", ("linear", "floored"))
    if bias_weight is not None and not signed:
        raise sl.InputError("bias_weight is for a signed array. Pass signed=True, or leave it out.")
    span = device.g_max - device.g_min
    if name == "floored":
        if signed:
            raise sl.InputError("Signed weights need a bias column. Use weight_map='linear'.")
        return WeightMap(-device.g_min / span, device.g_max / span, False, False, device.g_max)
    if not signed:
        return WeightMap(0, 1, True, False, span)
    if faults.levels == 2:
        raise sl.InputError("Signed weights need at least 3 levels, not 2.")
    wanted = 0.5 if bias_weight is None else real_number(bias_weight, "bias_weight", 0.01, 0.99)
    zero = bias_state(wanted, faults)
    slope = min(zero, 1 - zero)  # So that a weight and its complement both fit.
    return WeightMap(zero, slope, True, True, slope * span)
