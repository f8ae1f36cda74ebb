"""Checks of the numbers and names that templates are given."""

import math
import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Shape = tuple[int, ...]

LARGEST_WHOLE = 2**53
_FARTHEST = 1e15
_NAME = re.compile(r"[^\s/\[\]]([^/\[\]\n]{0,98}[^\s/\[\]])?")


def reals(
    values: ArrayLike,
    what: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    infinite: bool = False,
) -> Floats:
    """Return a copy of `values`, each from `low` to `high`, and finite unless `infinite`."""
    try:
        array = np.array(values)
        if array.dtype == object and all(type(each) is int for each in array.flat):
            array = array.astype(float)
        array = array.astype(float, casting="same_kind")
    except (TypeError, ValueError, OverflowError):
        raise sl.InputError(
            f"{what} must be a number or a rectangular array of numbers, not {values!r:.40}."
        ) from None
    for wrong, wanted in (
        (np.isnan(array) if infinite else ~np.isfinite(array), "a finite number"),
        (array < low, f"at least {low:g}"),
        (array > high, f"at most {high:g}"),
    ):
        if wrong.any():
            raise sl.InputError(f"{what} must be {wanted}, not {array[wrong][0]:.15g}.")
    return array


def real(
    value: float,
    what: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    infinite: bool = False,
) -> float:
    array = reals(value, what, low, high, infinite=infinite)
    if array.ndim:
        raise sl.InputError(f"{what} must be one number, not {array.size}.")
    return float(array)


def wholes(values: ArrayLike, what: str, low: int = 0) -> Ints:
    array = reals(values, what, low, LARGEST_WHOLE - 1)
    if (broken := array != np.floor(array)).any():
        raise sl.InputError(f"{what} must be a whole number, not {array[broken][0]:.15g}.")
    return array.astype(np.int64)


def whole(value: int, what: str, low: int = 0) -> int:
    return int(wholes(real(value, what), what, low))


def grid_shape(sides: ArrayLike, what: str) -> Shape:
    array = np.atleast_1d(wholes(sides, f"Each side of {what}", 1))
    if array.ndim > 1 or len(array) > 3:
        raise sl.InputError(f"{what} has up to three sides, along x, y and z, not {sides!r:.40}.")
    return tuple(array.tolist())


def coordinates(values: ArrayLike, what: str) -> Floats:
    return reals(values, what, -_FARTHEST, _FARTHEST)


def vector(values: ArrayLike, what: str) -> Floats:
    """Return x, y and z. Those left out are 0."""
    array = np.atleast_1d(coordinates(values, what))
    if array.ndim > 1 or len(array) > 3:
        raise sl.InputError(f"{what} must be x, y and z, not {values!r:.40}.")
    return np.concatenate([array, np.zeros(3 - len(array))])


def steps(values: ArrayLike, shape: Shape, what: str) -> Floats:
    """Return the step along x, y and z of a grid, from one for all sides or one for each."""
    array = coordinates(values, what)
    if array.ndim == 1 and len(array) < len(shape):
        raise sl.InputError(f"{what} must be one number, or one for each of {len(shape)} sides.")
    return vector(array if array.ndim else np.full(3, array), what)


def part_name(name: Any) -> str:
    if not isinstance(name, str) or not _NAME.fullmatch(name):
        raise sl.InputError(
            f"{name!r:.60} cannot be a name. Use 1 to 100 characters without /, [ or ], "
            "and no space at either end."
        )
    return name
