"""The one rule by which ordinary values become levels, a resolution and a coding."""

import math
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from numbers import Integral, Rational, Real
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import width_of

Resolution: TypeAlias = float | str | Fraction | Decimal | None

_DEFAULT_BITS = 16
_BYTES_PER_BIT = 200  # Its neuron, and the least that any brick does with it.


def operand(
    values: Any, name: str, *, bits: int | None = None, resolution: Resolution = None
) -> tuple[sl.Binary, NDArray[Any]]:
    """Return a coding for `values`, and the values as it carries them.

    Its range is all that `bits` bits hold, by default the fewest that will do, with a sign only if
    a value is negative. The resolution is as in `quantise`.

    >>> operand([5, -2], "x")[0]
    Binary(high=7, low=-8, shape=(2,))
    """
    levels, step = quantise(values, name, resolution)
    least, most = int(levels.min(initial=0)), int(levels.max(initial=0))
    needed = width_of(least, most)
    width = needed if bits is None else whole_number(bits, "bits", 1)
    if width < needed:
        span = f"runs from {least * step} to {most * step}, which " if needed < 128 else ""
        raise sl.CodingError(
            f"{name} {span}takes {needed} bits, not {width}. Raise bits=, or leave it out."
        )
    _require_room(levels.size, width, name)
    lowest = -(2 ** (width - 1)) if least < 0 else 0
    highest = lowest + 2**width - 1
    coding = sl.Binary(low=lowest * step, high=highest * step, shape=levels.shape, resolution=step)
    if step == 1:
        return coding, levels
    in_floats = width < 40 and 2**-500 < step < 2**500
    return coding, np.asarray(levels * float(step) if in_floats else levels.astype(object) * step)


def each_operand(
    named: Mapping[str, Any], bits: int | None, resolution: Resolution
) -> dict[str, tuple[sl.Binary, NDArray[Any]]]:
    return {name: operand(x, name, bits=bits, resolution=resolution) for name, x in named.items()}


def exact_operands(
    named: Mapping[str, Any], bits: int | None, resolution: Resolution
) -> dict[str, tuple[sl.Binary, NDArray[Any]]]:
    """As `operand` for each, but without a resolution no float is rounded.

    Unless all are short decimals, each stands for its binary value, so equal floats stay equal.
    """
    arrays = {name: numbers(values, name) for name, values in named.items()}
    short = resolution is not None or all(short_resolution(_floats(a)) for a in arrays.values())
    return {
        name: operand(array, name, bits=bits, resolution=resolution if short else _finest(array))
        for name, array in arrays.items()
    }


def quantise(
    values: Any, name: str, resolution: Resolution = None
) -> tuple[NDArray[Any], Fraction]:
    """Return whole levels (Python's integers, if wide) and the resolution that they count in.

    Values are rounded to a given resolution. Without one, whole numbers, fractions, and floats of
    up to 6 decimal or 16 binary places are exact. Other floats keep 16 bits, with a warning.

    >>> quantise([0.3, -2], "x")
    (array([  3, -20]), Fraction(1, 10))
    """
    array = numbers(values, name)
    step = _own_resolution(array, name) if resolution is None else _checked(resolution)
    if array.dtype != object and 2**-500 < step < 2**500:
        largest = _largest(array)
        if array.dtype.kind != "f" and step == 1 and largest < 2**62:
            return array.astype(np.int64), step
        if largest < 2**50 * step:
            return np.asarray(np.rint(array.astype(float) / float(step)), np.int64), step
    if array.dtype != object:
        _require_room(array.size, int(_largest(array) / step).bit_length(), name)
    levels = [round(Fraction(each) / step) for each in array.ravel().tolist()]
    narrow = max(map(abs, levels), default=0) < 2**62
    return np.array(levels, np.int64 if narrow else object).reshape(array.shape), step


def numbers(values: Any, name: str) -> NDArray[Any]:
    """Return finite real numbers as an array: of objects, where that keeps an integer's digits."""
    if np.ma.is_masked(values):
        raise sl.InputError(f"{name} has masked values. Fill them in, or leave them out.")
    if hasattr(values, "toarray"):
        sl.require_memory(8 * math.prod(values.shape), f"{name}, as a dense {values.shape} array,")
        values = values.toarray()
    try:
        array = np.asarray(values)
    except ValueError:
        raise sl.InputError(f"{name} is ragged. Give rows of equal length.") from None
    if array.dtype.kind == "f":
        if not np.isfinite(array).all():
            raise _not_a_number(array[~np.isfinite(array)][0].item(), name)
        if float(abs(array).max(initial=0)) < 2**53 or isinstance(values, np.ndarray):
            return array if array.itemsize <= 8 else array.astype(float)
        array = np.array(values, object)
    if array.dtype.kind in "biu":
        return array
    plain = [_plain_number(each, name) for each in array.ravel().tolist()]
    return np.array(plain, object).reshape(array.shape)


def holds_floats(values: Any) -> bool:
    array = numbers(values, "An operand")
    return array.dtype.kind == "f" or bool(_floats(array).size)


def short_resolution(floats: NDArray[Any], decimals: int = 6) -> Fraction | None:
    """Return a step that holds them exactly, if they have so many decimal or 16 binary places."""
    broken = floats[floats != np.rint(floats)]

    def holds(denominator: int, some: NDArray[Any]) -> bool:
        nearest = np.rint(some.astype(float) * denominator) / denominator
        return np.array_equal(nearest.astype(some.dtype), some)

    for denominator in sorted({2**k for k in range(17)} | {10**k for k in range(decimals + 1)}):
        if holds(denominator, broken[:16]) and holds(denominator, broken):
            return Fraction(1, denominator)
    return None


def _plain_number(value: Any, name: str) -> int | float | Fraction:
    if isinstance(value, Integral | np.bool_):
        return int(value)
    if isinstance(value, Rational) or (isinstance(value, Decimal) and value.is_finite()):
        return Fraction(value)
    if isinstance(value, Real) and math.isfinite(value):
        return float(value)
    raise _not_a_number(value, name)


def _not_a_number(value: object, name: str) -> sl.InputError:
    return sl.InputError(f"{name} must hold finite real numbers, not {value!r:.60}.")


def _require_room(count: int, width: int, name: str) -> None:
    sl.require_memory(
        _BYTES_PER_BIT * count * width,
        f"{name}, with {count:,} values of {width:,} bits,",
        "Give fewer values or bits, or a coarser resolution=.",
    )


def _largest(array: NDArray[Any]) -> Fraction:
    return max(-Fraction(array.min(initial=0).item()), Fraction(array.max(initial=0).item()))


def _floats(array: NDArray[Any]) -> NDArray[Any]:
    if array.dtype == object:
        return np.array([each for each in array.flat if isinstance(each, float)])
    return array.ravel() if array.dtype.kind == "f" else np.empty(0)


def _denominator(array: NDArray[Any]) -> int:
    """Return the common one of the Fractions in it."""
    objects = array.flat if array.dtype == object else ()
    return math.lcm(*(each.denominator for each in objects if isinstance(each, Fraction)))


def _finest(array: NDArray[Any]) -> Fraction:
    """Return the step that keeps every bit of every value."""
    mantissas, exponents = np.frexp(_floats(array).astype(float))
    digits = np.ldexp(mantissas, 53).astype(np.int64)
    places = 54 - exponents - np.frexp(digits & -digits)[1]
    return Fraction(1, math.lcm(_denominator(array), 2 ** int(places[digits != 0].max(initial=0))))


def _own_resolution(array: NDArray[Any], name: str) -> Fraction:
    if short := short_resolution(floats := _floats(array)):
        return Fraction(1, math.lcm(_denominator(array), short.denominator))
    # Never coarser than 1, so that the whole numbers among them stay as they are.
    exponent = min(0, math.frexp(float(abs(floats).max()))[1] - _DEFAULT_BITS)
    lost = np.count_nonzero((floats != 0) & (abs(floats.astype(float)) <= 2.0 ** (exponent - 1)))
    zeros = f", which turns {lost:,} of its values into 0" if lost else ""
    sl.warn(
        f"{name} is rounded to multiples of 2**{exponent}, about {2.0**exponent:.2g}{zeros}. "
        "Choose the precision with resolution=.",
        sl.ApproximationWarning,
    )
    return Fraction(2) ** exponent


def _checked(resolution: Resolution) -> Fraction:
    """A float means its shortest decimal, unless it is a power of two."""
    try:
        binary = isinstance(resolution, float) and math.frexp(resolution)[0] == 0.5
        step = Fraction(resolution if binary and resolution else str(resolution))
    except (ValueError, ZeroDivisionError):
        step = Fraction(0)
    if step <= 0:
        raise sl.InputError(f"resolution must be a number above 0, not {resolution!r}.")
    return step
