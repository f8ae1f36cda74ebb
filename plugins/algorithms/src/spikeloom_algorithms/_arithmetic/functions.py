"""Arithmetic in one call."""

from collections.abc import Sequence
from typing import Any

import spikeloom as sl
from spikeloom_algorithms._arithmetic.bricks import Absolute, Add, Multiply, Negative, Subtract, Sum
from spikeloom_algorithms._arithmetic.division import Divide, DivMod, Remainder
from spikeloom_algorithms._arithmetic.operation import Variant
from spikeloom_algorithms._calls import Resolution, call_on_numbers


def add(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a + b`, computed in spikes. It broadcasts as NumPy does, and never overflows.

    The circuit takes operands of `bits` bits, by default the fewest that hold each. Integers of any
    width, fractions and floats keep every digit, unless you give a `resolution` to round them to.
    If no float has more than 6 decimal places, they count as those decimals, so 0.1 + 0.2 is 0.3.
    `variant` is "parallel" for the fewest ticks or "serial" for the fewest neurons.

    >>> add([1, -2, 127], 100)
    array([101,  98, 227])
    """
    return call_on_numbers(
        Add(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def subtract(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a - b`. The options are those of `add`.

    >>> subtract(3, 200)
    -197
    """
    return call_on_numbers(
        Subtract(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def multiply(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a * b`. The options are those of `add`.

    >>> multiply(2**70, -3)
    -3541774862152233910272
    """
    return call_on_numbers(
        Multiply(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def divide(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a // b`, the quotient rounded down. The options are those of `add`.

    A `b` of 0 raises an error. Decimals are exact, so 0.3 by 0.1 is 3, where floats give 2.

    >>> divide([7, -7], 2)
    array([ 3, -4])
    """
    return call_on_numbers(
        Divide(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def remainder(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a % b`, which has the sign of `b`. The rest is as in `divide`.

    >>> remainder([7, -7], 3)
    array([1, 2])
    """
    return call_on_numbers(
        Remainder(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def divmod(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `(a // b, a % b)` from one circuit. The rest is as in `divide`.

    >>> divmod(7, -2)
    (-4, -1)
    """
    return call_on_numbers(
        DivMod(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def negative(
    x: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `-x`. The options are those of `add`.

    >>> negative([-128, 5])
    array([128,  -5])
    """
    return call_on_numbers(
        Negative(variant=variant), [x], bits, resolution, target, seed, return_cost
    )


def absolute(
    x: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.absolute(x)`. The options are those of `add`.

    >>> absolute([-1.5, 0.25])
    array([1.5 , 0.25])
    """
    return call_on_numbers(
        Absolute(variant=variant), [x], bits, resolution, target, seed, return_cost
    )


def sum(
    x: Any,
    axis: int | Sequence[int] | None = None,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    variant: Variant = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.sum(x, axis)`. The options are those of `add`.

    >>> sum([[1, 2], [3, -9]], axis=0)
    array([ 4, -7])
    """
    return call_on_numbers(
        Sum(axis, variant=variant), [x], bits, resolution, target, seed, return_cost
    )
