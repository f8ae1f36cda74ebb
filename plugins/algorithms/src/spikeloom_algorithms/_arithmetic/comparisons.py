"""Comparisons in one call."""

from typing import Any

import spikeloom as sl
from spikeloom_algorithms._arithmetic.bricks import Compare, Maximum, Minimum
from spikeloom_algorithms._arithmetic.operation import Variant
from spikeloom_algorithms._calls import Resolution, as_booleans, call_on_numbers


def less(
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
    """Return `a < b`. The options are those of `add`.

    >>> less([-1, 2, 3], 2).tolist()
    [True, False, False]
    """
    return call_on_numbers(
        Compare("<", variant=variant),
        [a, b],
        bits,
        resolution,
        target,
        seed,
        return_cost,
        as_booleans,
    )


def less_equal(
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
    """Return `a <= b`. The options are those of `add`.

    >>> less_equal([-1, 2, 3], 2).tolist()
    [True, True, False]
    """
    return call_on_numbers(
        Compare("<=", variant=variant),
        [a, b],
        bits,
        resolution,
        target,
        seed,
        return_cost,
        as_booleans,
    )


def greater(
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
    """Return `a > b`. The options are those of `add`.

    >>> greater([-1, 2, 3], 2).tolist()
    [False, False, True]
    """
    return call_on_numbers(
        Compare(">", variant=variant),
        [a, b],
        bits,
        resolution,
        target,
        seed,
        return_cost,
        as_booleans,
    )


def greater_equal(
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
    """Return `a >= b`. The options are those of `add`.

    >>> greater_equal([-1, 2, 3], 2).tolist()
    [False, True, True]
    """
    return call_on_numbers(
        Compare(">=", variant=variant),
        [a, b],
        bits,
        resolution,
        target,
        seed,
        return_cost,
        as_booleans,
    )


def equal(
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
    """Return `a == b`. The options are those of `add`.

    >>> equal([-1, 2, 3], 2).tolist()
    [False, True, False]
    """
    return call_on_numbers(
        Compare("==", variant=variant),
        [a, b],
        bits,
        resolution,
        target,
        seed,
        return_cost,
        as_booleans,
    )


def not_equal(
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
    """Return `a != b`. The options are those of `add`.

    >>> not_equal([-1, 2, 3], 2).tolist()
    [True, False, True]
    """
    return call_on_numbers(
        Compare("!=", variant=variant),
        [a, b],
        bits,
        resolution,
        target,
        seed,
        return_cost,
        as_booleans,
    )


def minimum(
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
    """Return `np.minimum(a, b)`. The options are those of `add`.

    >>> minimum([-1, 5], 2)
    array([-1,  2])
    """
    return call_on_numbers(
        Minimum(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )


def maximum(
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
    """Return `np.maximum(a, b)`. The options are those of `add`.

    >>> maximum([-1, 5], 2)
    array([2, 5])
    """
    return call_on_numbers(
        Maximum(variant=variant), [a, b], bits, resolution, target, seed, return_cost
    )
