"""Array helpers that the bricks' wiring shares."""

import math
from fractions import Fraction
from numbers import Integral
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl

Ints: TypeAlias = NDArray[np.int64]


def enumerate_groups(sizes: Ints) -> tuple[Ints, Ints]:
    """For groups of these sizes, end to end, return each member's group and its rank within it.

    >>> enumerate_groups(np.array([2, 0, 3]))
    (array([0, 0, 2, 2, 2]), array([0, 1, 0, 1, 2]))
    """
    groups = np.repeat(np.arange(len(sizes)), sizes)
    return groups, np.arange(len(groups)) - first_of_groups(sizes)[groups]


def first_of_groups(sizes: Ints) -> Ints:
    return np.cumsum(sizes) - sizes


def bits_of(levels: NDArray[Any], width: int) -> Ints:
    """Return a row of `width` bits for each number, lowest first, in two's complement."""
    shifts = np.arange(width) if levels.dtype == object else np.minimum(np.arange(width), 63)
    return np.asarray(levels[..., None] >> shifts & 1, np.int64)


def width_of(lowest: int, highest: int) -> int:
    """Return the bits that `sl.Binary` takes for this range of levels."""
    return max(1, max(highest, ~lowest, 0).bit_length() + (lowest < 0))


def signed_digits(numbers: NDArray[Any]) -> tuple[Ints, Ints, Ints]:
    """Write whole numbers as the fewest terms ±2^p. Return each term's number, p and sign.

    >>> signed_digits(np.array([7, 0, -2]))
    (array([0, 0, 2]), array([0, 3, 1]), array([-1,  1, -1]))
    """
    distinct, which = np.unique(numbers, return_inverse=True)
    exact = distinct.astype(object)
    width = int(abs(exact).max(initial=0)).bit_length() + 3
    digits = (bits_of(3 * exact, width) - bits_of(exact, width))[:, 1:].astype(np.int8)[which]
    number, power = np.nonzero(digits)
    return number, power, digits[number, power].astype(np.int64)


def common_step(*steps: Fraction) -> Fraction:
    """Return the largest number of which all these are whole multiples."""
    tops, bottoms = zip(*(step.as_integer_ratio() for step in steps), strict=True)
    return Fraction(math.gcd(*tops), math.lcm(*bottoms))


def one_axis(axis: object) -> int | None:
    if axis is not None and (isinstance(axis, bool) or not isinstance(axis, Integral)):
        raise sl.InputError(f"axis must be a whole number or None, not {axis!r}.")
    return None if axis is None else int(axis)


def checked_axes(axis: Any) -> tuple[int, ...] | None:
    """Return one axis or several as a tuple. None stands for all."""
    if axis is None:
        return None
    axes = axis if isinstance(axis, tuple | list) else [axis]
    if any(isinstance(each, bool) or not isinstance(each, Integral) for each in axes):
        raise sl.InputError(f"axis must be a whole number, a tuple of them or None, not {axis!r}.")
    return tuple(map(int, axes))


def exact(values: Any) -> NDArray[Any]:
    """Return numbers that never overflow or round, with each finite float as its `fraction`.

    >>> exact([0.1, 2**-30]).tolist()
    [Fraction(1, 10), Fraction(1, 1073741824)]
    """

    def one(value: Any) -> Any:
        return fraction(value) if isinstance(value, float) and math.isfinite(value) else value

    return np.asarray(np.frompyfunc(one, 1, 1)(np.asarray(values, object)), object)


def fraction(value: Any) -> Fraction:
    """Return a number exactly, but read the float nearest to 7/10 or 2/3 as that fraction."""
    if not isinstance(value, float):
        return Fraction(value)
    simple = Fraction(value).limit_denominator(10**9)
    return simple if float(simple) == value else Fraction(value)


def fractions(values: Any) -> NDArray[np.object_]:
    """Return a flat array with the `fraction` of each value."""
    return np.array([fraction(each) for each in np.ravel(values).tolist()], object)
