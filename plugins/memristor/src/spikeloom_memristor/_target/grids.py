"""Finds the grid on which each neuron's weights lie, for its converters to round to."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._target.indexing import largest_by, sum_by

SLICE = 2.0**27
_MOST_STEPS = 2.0**32  # In one cell. Rounding errors in the currents stay far below a step.
_FINEST_SLICED = 2.0**-16  # Arbitrary floats lie on some finer grid, and are not worth two cells.
_DECIMALS = 1e9


@dataclass(frozen=True)
class Grids:
    """By neuron: its weights are counted in units of `step / divisor`."""

    step: Floats
    divisor: Floats
    whole: NDArray[np.bool_]
    """Whether those counts are whole numbers."""
    sliced: NDArray[np.bool_]
    """Whether they are so large that each takes two cells, one of which counts SLICEs."""
    exact: NDArray[np.bool_]
    """Whether sums of counts stand for the very floats that `reference` adds up."""

    def counted(self, weights: Floats, neurons: Ints) -> Floats:
        counts = weights * self.divisor[neurons] / self.step[neurons]
        return np.where(self.whole[neurons], np.rint(counts), counts)


def find_grids(weights: Floats, neurons: Ints, count: int) -> Grids:
    """`weights`, none of them 0, end on `neurons`. Each of the `count` neurons has some."""
    sizes = abs(weights)
    largest = largest_by(neurons, sizes, count)
    fractions, exponents = np.frexp(sizes)
    mantissas = np.ldexp(fractions, 53).astype(np.int64)
    lowest_bits = mantissas & -mantissas
    unit = -largest_by(neurons, -np.ldexp(lowest_bits, exponents - 53), count, -np.inf)
    binary = _common_divisors(mantissas // lowest_bits, neurons, count) * unit
    narrow = largest / _MOST_STEPS <= binary
    never_rounded = sum_by(neurons, sizes, count) / 2.0**53 < unit
    sliced = never_rounded & ~narrow & (unit >= _FINEST_SLICED)
    # The sum of two floats is rounded once, as is the product of a count and a step.
    exact = sliced | narrow & (never_rounded | (np.bincount(neurons, minlength=count) <= 2))

    tried = ~exact[neurons]
    digits = np.rint(np.minimum(sizes[tried], 1e6) * _DECIMALS)
    digits[digits / _DECIMALS != sizes[tried]] = 0
    decimal = ~exact & (sum_by(neurons[tried], digits == 0, count) == 0)
    kept = decimal[neurons[tried]]
    step = _common_divisors(digits[kept].astype(np.int64), neurons[tried][kept], count)
    decimal &= largest / _MOST_STEPS <= step / _DECIMALS

    return Grids(
        step=np.select([decimal, narrow | sliced], [step, binary], largest),
        divisor=np.where(decimal, _DECIMALS, 1.0),
        whole=decimal | narrow | sliced,
        sliced=sliced,
        exact=exact,
    )


def _common_divisors(values: Ints, groups: Ints, count: int) -> Ints:
    divisors = np.zeros(count, np.int64)
    divisors[groups[values == 1]] = 1
    unsettled = divisors[groups] == 0
    np.gcd.at(divisors, groups[unsettled], values[unsettled])
    return divisors
