"""Sizes the SSLCA's columns: from capacitance to firing threshold and back."""

import math
from dataclasses import KW_ONLY, dataclass
from typing import Self

from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import (
    flag,
    real_numbers,
)
from spikeloom_memristor._arrays.devices import DEFAULT_DEVICE, Device, checked_voltage, find_device
from spikeloom_memristor._arrays.quantities import quantity
from spikeloom_memristor._coders.samples import Moments


@dataclass(frozen=True)
class ColumnDesign:
    """The average column, whose voltage rises as Q2/Q1 * (1 - exp(-t * Q1/C)). Units are SI.

    >>> design = ColumnDesign.for_samples([[1.0, 0.0] * 96], floored=False)
    >>> round(design.limit, 6)
    0.07
    >>> round(design.capacitance(0.021) * 1e12, 2), round(design.firing_ratio(0.021), 2)
    (5.18, 2.57)
    """

    conductance: float
    """Q1: the sum of the column's conductances."""
    trained_current: float
    """Q2 for an atom that resembles the input: the mean current into the column at 0 V."""
    untrained_current: float
    """Q2 for an atom that has nothing to do with the input."""
    _: KW_ONLY
    fire_time: float = 1e-9
    """How long a trained column should take to fire."""

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            object.__setattr__(self, name, quantity(value, name))

    @classmethod
    def for_samples(
        cls,
        samples: ArrayLike,
        *,
        device: str | Device = DEFAULT_DEVICE,
        read_voltage: float | None = None,
        spike_density: float = 0.1,
        fire_time: float = 1e-9,
        match: float = 1.0,
        floored: bool = True,
    ) -> Self:
        """Return the design for inputs like the rows of `samples`, which lie in [0, 1].

        A trained atom is taken to equal its input, but with no weight below the device's lowest
        if `floored`. A `match` below 1 expects only that share of the current.
        """
        values = real_numbers(samples, "samples", 0, 1)
        if values.ndim != 2 or not values.size:
            raise sl.InputError(f"samples must have shape (samples, inputs), not {values.shape}.")
        found = find_device(device)
        floor = found.g_min / found.g_max if flag(floored, "floored") else 0
        moments = Moments().including(values, 1, floor)
        volts = checked_voltage(found, read_voltage)
        currents = column_means(moments, values.shape[1], found, volts, spike_density, match)
        return cls(*currents, fire_time=fire_time)

    @property
    def limit(self) -> float:
        """The voltage to which a trained column tends."""
        return self.trained_current / self.conductance

    def threshold(self, capacitance: float) -> float:
        """Return the voltage that a trained column of this capacitance reaches at `fire_time`."""
        time_constant = quantity(capacitance, "capacitance") / self.conductance
        return -self.limit * math.expm1(-self.fire_time / time_constant)

    def capacitance(self, threshold: float) -> float:
        """Return the capacitance with which a trained column reaches `threshold` at `fire_time`."""
        return -self.fire_time * self.conductance / math.log1p(-self._share_of_limit(threshold))

    def firing_ratio(self, threshold: float) -> float:
        """Return an untrained column's time to fire over a trained one's; inf if it never does.

        Keep it below the spike resolution, or untrained atoms will not fire, and so not learn.
        """
        trained = self._share_of_limit(threshold)
        untrained = trained * self.trained_current / self.untrained_current
        return math.log1p(-untrained) / math.log1p(-trained) if untrained < 1 else math.inf

    def _share_of_limit(self, threshold: float) -> float:
        if quantity(threshold, "threshold") >= self.limit:
            raise sl.InputError(
                f"A threshold of {threshold:.3g} V can never be reached: on this data a trained "
                f"column only tends to {self.limit:.3g} V. Lower the threshold, or raise "
                "spike_density."
            )
        return threshold / self.limit


def column_means(
    moments: Moments, inputs: int, device: Device, volts: float, density: float, match: float
) -> tuple[float, float, float]:
    """Return the first three fields of a ColumnDesign."""
    full = inputs * device.g_max * moments.gain
    drive = (
        full
        * moments.gain
        * volts
        * quantity(density, "spike_density", 1)
        * quantity(match, "match", 1)
    )
    return full * moments.g, drive * moments.gx, drive * moments.g * moments.magnitude
