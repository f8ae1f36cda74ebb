"""Checks the numbers and arrays that describe or drive a crossbar."""

import math
from numbers import Integral, Real

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def number(value: object, what: str, low: float = 0, high: float = math.inf) -> float:
    """Return `value` as a finite float from `low` to `high`."""
    if isinstance(value, bool) or not isinstance(value, Real) or not _finite(value):
        raise sl.InputError(f"{what} must be a finite number, not {value!r:.40}.")
    if not low <= float(value) <= high:
        bound = f"at least {low:g}" if float(value) < low else f"at most {high:g}"
        raise sl.InputError(f"{what} must be {bound}, not {float(value):g}.")
    return float(value)


def positive(value: object, what: str) -> float:
    """Return `value` as a float above 0, in a range where products of a few stay finite."""
    if number(value, what, -math.inf) <= 0:
        raise sl.InputError(f"{what} must be above 0, not {value!r}.")
    return number(value, what, 1e-30, 1e30)


def whole(value: object, what: str, low: int, high: int) -> int:
    """Return `value` as an int from `low` to `high`. A float such as 3.0 passes."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, Integral) or not low <= int(value) <= high:
        raise sl.InputError(
            f"{what} must be a whole number from {low:,} to {high:,}, not {value!r:.40}."
        )
    return int(value)


def reals(values: ArrayLike, what: str, low: float, high: float, remedy: str) -> Floats:
    """Return `values` as float64, each from `low` to `high`."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise sl.InputError(f"{what} must be a rectangular array of numbers.") from None
    if array.dtype.kind not in "biuf":
        raise sl.InputError(f"{what} must be real numbers, not {values!r:.60}.")
    array = array.astype(np.float64, copy=False)
    if array.size and not (array.min() >= low and array.max() <= high):
        place = np.argwhere(~((array >= low) & (array <= high)))[0].tolist()
        found = array[tuple(place)]
        if not np.isfinite(found):
            raise sl.InputError(
                f"{what} must be finite, but {what}{place} is {str(found).replace('nan', 'NaN')}."
            )
        raise sl.InputError(
            f"{what} must be from {low:g} to {high:g}, but {what}{place} is {found}. {remedy}"
        )
    return array


def vectors(array: Floats, what: str, width: int) -> Floats:
    """Return `array` if it is one vector of `width` values, or a batch of them."""
    if array.ndim not in (1, 2) or array.shape[-1] != width:
        raise sl.InputError(
            f"{what} must have shape ({width},) or (samples, {width}), not {array.shape}."
        )
    return array


def _finite(value: Real) -> bool:
    try:
        return math.isfinite(value)
    except OverflowError:
        return False
