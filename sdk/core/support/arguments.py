"""Turns what users pass into checked numbers and arrays. Nothing is rounded or clipped."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.errors import InputError, unknown_name

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Choice = TypeVar("Choice")

# A tick plus a delay must fit in int64, and neuron ids in int32.
MAX_TICK = 2**62 - 1
MAX_NEURONS = 2**31 - 1
MAX_SEED = 2**64 - 1


def whole_number(value: object, what: str, low: int = 0, high: int = MAX_TICK) -> int:
    """Return `value` as an int from `low` to `high`. A float such as 3.0 passes."""
    if type(value) is int:
        number = value
    elif isinstance(value, np.ndarray) and value.ndim == 0:
        return whole_number(value.item(), what, low, high)
    elif not isinstance(value, bool) and (
        isinstance(value, Integral) or (isinstance(value, Real) and float(value).is_integer())
    ):
        number = int(value)  # type: ignore[call-overload]
    else:
        raise InputError(f"{what} must be a whole number, not {value!r:.40}.")
    if not low <= number <= high:
        raise InputError(f"{what} must be {_bound(number < low, low, high)}, not {brief(number)}.")
    return number


def real_number(
    value: object,
    what: str,
    low: float = -math.inf,
    high: float = math.inf,
    *,
    infinite: bool = False,
) -> float:
    """Return `value` as a float from `low` to `high`, which is finite unless `infinite`."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    if isinstance(value, bool) or not isinstance(value, Real):
        raise InputError(f"{what} must be a number, not {value!r:.40}.")
    try:
        number = float(value)
    except OverflowError:
        raise InputError(f"{what} must be a finite number, not {brief(value)}.") from None
    if math.isnan(number) or (math.isinf(number) and not infinite):
        raise InputError(f"{what} must be a finite number, not {first_of(np.array(number), 1)}.")
    if not low <= number <= high:
        raise InputError(f"{what} must be {_bound(number < low, low, high)}, not {number:.15g}.")
    return number


def positive_number(
    value: object, what: str, high: float = math.inf, *, infinite: bool = False
) -> float:
    """Return `value` as a float above 0 and at most `high`."""
    number = real_number(value, what, high=high, infinite=infinite)
    if number <= 0:
        raise InputError(f"{what} must be above 0, not {number:.15g}.")
    return number


def flag(value: object, what: str) -> bool:
    """Return `value` if it is True or False. Text such as "no" would otherwise count as true."""
    if not isinstance(value, bool | np.bool_):
        raise InputError(f"{what} must be True or False, not {brief(value)}.")
    return bool(value)


def one_of(value: Choice, kind: str, known: Collection[object]) -> Choice:
    """Return `value` if it is among the `known` names or whole numbers. Else offer the nearest."""
    if isinstance(value, bool) or not isinstance(value, str | Integral) or value not in known:
        raise unknown_name(kind, value, known)
    return value


def numbers(values: ArrayLike, what: str) -> NDArray[Any]:
    """Return `values` as an array of booleans, integers or floats, without copying."""
    try:
        array = np.asarray(values)
        if array.dtype == object and all(isinstance(each, Real) for each in array.flat):
            array = array.astype(np.float64)
    except (ValueError, TypeError, OverflowError) as error:
        raise InputError(f"{what} must be a number or a rectangular array of numbers.") from error
    if array.dtype.kind not in "biuf":
        raise InputError(f"{what} must be made of real numbers, not {values!r:.60}.")
    return array


def whole_numbers(values: ArrayLike, what: str, low: int = 0, high: int = MAX_TICK) -> NDArray[Any]:
    """Return `values` as an array of some integer type, each from `low` to `high`."""
    array = numbers(values, what)
    if array.size == 0:
        return array.astype(np.int64)
    if array.dtype.kind == "b":
        raise InputError(f"{what} must be whole numbers, not booleans. Use np.flatnonzero(mask).")
    if array.dtype.kind == "f":
        whole = np.isfinite(array) & (array == np.floor(array))
        if not whole.all():
            raise InputError(f"{what} must be a whole number, not {first_of(array, ~whole)}.")
    too_low = int(array.min()) < low
    if too_low or int(array.max()) > high:
        worst = array == (array.min() if too_low else array.max())
        raise InputError(
            f"{what} must be {_bound(too_low, low, high)}, not {first_of(array, worst)}."
        )
    return array.astype(np.int64) if array.dtype.kind == "f" else array


def real_numbers(
    values: ArrayLike,
    what: str,
    low: float = -np.inf,
    high: float = np.inf,
    *,
    infinite: bool = False,
) -> Floats:
    """Return `values` as float64, each from `low` to `high`, and finite unless `infinite`."""
    array = numbers(values, what).astype(np.float64, copy=False)
    if array.size == 0:
        return array
    least, most = array.min(), array.max()
    if np.isnan(least) or not (infinite or np.isfinite([least, most]).all()):
        bad = np.isnan(array) if infinite else ~np.isfinite(array)
        raise InputError(f"{what} must be a finite number, not {first_of(array, bad)}.")
    if least < low or most > high:
        outside = first_of(array, array < low if least < low else array > high)
        raise InputError(f"{what} must be {_bound(least < low, low, high)}, not {outside}.")
    return array


def neuron_ids(values: ArrayLike, what: str, count: int) -> NDArray[Any]:
    """Return `values` as ids of neurons in a circuit that has `count` of them."""
    ids = whole_numbers(values, what, -MAX_TICK)
    if ids.size and (ids.min() < 0 or ids.max() >= count):
        known = f"neurons 0 to {count - 1}" if count else "no neurons; add some first"
        unknown = first_of(ids, (ids < 0) | (ids >= count))
        raise InputError(f"{what} names neuron {unknown}, but the circuit has {known}.")
    return ids


def common_shape(**arrays: NDArray[Any]) -> tuple[int, ...]:
    """Return the shape that the named arrays broadcast to."""
    try:
        return np.broadcast(*arrays.values()).shape
    except ValueError:
        shapes = ", ".join(f"{name} {array.shape}" for name, array in arrays.items() if array.ndim)
        raise InputError(
            f"These shapes do not match: {shapes}. Give arrays of one length, or single values."
        ) from None


def brief(value: object) -> str:
    """Return a short `repr`. Python refuses to write out an integer of thousands of digits."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"about {'-' * (value < 0)}2**{value.bit_length()}"
    return f"{value!r:.40}"


def first_of(array: NDArray[Any], chosen: ArrayLike) -> str:
    """Describe the first `chosen` element of `array`, with its index where there are several."""
    index = int(np.argmax(chosen))
    value = array.flat[index]
    text = brief(value) if type(value) is int else str(value).replace("nan", "NaN")
    return text if array.size == 1 else f"{text} (at index {index})"


def _bound(below: object, low: float, high: float) -> str:
    return f"at least {low}" if below else f"at most {high}"
