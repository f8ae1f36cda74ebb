"""Checks of the shapes, places and names that templates are given."""

import re
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom.arguments import real_numbers, whole_numbers

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Shape = tuple[int, ...]

LARGEST_WHOLE = 2**53 - 1
_FARTHEST = 1e15
_NAME = re.compile(r"[^\s/\[\]]([^/\[\]\n]{0,98}[^\s/\[\]])?")


def grid_shape(sides: ArrayLike, what: str) -> Shape:
    array = np.atleast_1d(whole_numbers(sides, f"Each side of {what}", 1, LARGEST_WHOLE))
    if array.ndim > 1 or len(array) > 3:
        raise sl.InputError(f"{what} has up to three sides, along x, y and z, not {sides!r:.40}.")
    return tuple(array.tolist())


def coordinates(values: ArrayLike, what: str) -> Floats:
    return real_numbers(values, what, -_FARTHEST, _FARTHEST).copy()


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
