"""Logic in one call. `bits` and `resolution` are as in `add`."""

from collections.abc import Sequence
from typing import Any

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._calls import Resolution, as_booleans, call, call_on_numbers, floats_if
from spikeloom_algorithms._logic.gates import And, Not, Or, Parity, Select, Xor
from spikeloom_algorithms._logic.sources import RandomSpikes
from spikeloom_algorithms._operands import exact_operands, operand


def logical_and(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.logical_and(a, b)`.

    >>> logical_and([0, 0, 1, 2], [0, 1, 0, 1]).tolist()
    [False, False, False, True]
    """
    return call_on_numbers(And(), [a, b], bits, None, target, seed, return_cost, as_booleans)


def logical_or(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.logical_or(a, b)`.

    >>> logical_or([0, 0, 1, 2], [0, 1, 0, 1]).tolist()
    [False, True, True, True]
    """
    return call_on_numbers(Or(), [a, b], bits, None, target, seed, return_cost, as_booleans)


def logical_xor(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.logical_xor(a, b)`.

    >>> logical_xor([0, 0, 1, 2], [0, 1, 0, 1]).tolist()
    [False, True, True, False]
    """
    return call_on_numbers(Xor(), [a, b], bits, None, target, seed, return_cost, as_booleans)


def logical_not(
    x: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.logical_not(x)`.

    >>> logical_not([0, 1, -2]).tolist()
    [True, False, False]
    """
    return call_on_numbers(Not(), [x], bits, None, target, seed, return_cost, as_booleans)


def bitwise_and(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a & b` for integers, in two's complement.

    >>> bitwise_and(12, -6)
    8
    """
    return call_on_numbers(And(bitwise=True), [a, b], bits, None, target, seed, return_cost)


def bitwise_or(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a | b` for integers, in two's complement.

    >>> bitwise_or(12, -6)
    -2
    """
    return call_on_numbers(Or(bitwise=True), [a, b], bits, None, target, seed, return_cost)


def bitwise_xor(
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `a ^ b` for integers, in two's complement.

    >>> bitwise_xor(12, -6)
    -10
    """
    return call_on_numbers(Xor(bitwise=True), [a, b], bits, None, target, seed, return_cost)


def parity(
    x: Any,
    axis: int | Sequence[int] | None = None,
    *,
    bits: int | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return 1 where the binary digits along `axis`, by default all, hold an odd number of ones.

    >>> parity([1, 0, 1, 1]), parity(0b101)
    (1, 0)
    """
    return call_on_numbers(Parity(axis), [x], bits, None, target, seed, return_cost)


def where(
    condition: Any,
    a: Any,
    b: Any,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.where(condition, a, b)`. `bits` and `resolution` are those of `a` and `b`.

    >>> where([True, False], [1, 2], -7)
    array([ 1, -7])
    """
    operands = {
        **exact_operands({"condition": condition}, None, None),
        **exact_operands({"a": a, "b": b}, bits, resolution),
    }
    return call(Select(), operands, target, seed, return_cost, floats_if(a, b))


def random_spikes(
    probability: Any,
    ticks: int,
    shape: int | Sequence[int] = (),
    *,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return booleans of shape `(ticks, *shape)`, each true with its line's `probability`.

    >>> random_spikes([0.1, 0.9], 10_000).mean(axis=0).round(1)
    array([0.1, 0.9])
    """
    brick = RandomSpikes(probability, shape, ticks=whole_number(ticks, "ticks"))
    draws = ticks * brick._coding.neurons
    sl.require_memory(
        draws + 64 * int(draws * float(brick.probability.max(initial=0))),
        f"A raster of {draws:,} draws",
        "Give fewer ticks or lines.",
    )
    return call(brick, {"start": operand(0, "start")}, target, seed, return_cost)
