"""Correlation, convolution and pooling in one call."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms._calls import Resolution, call, floats_if, numbers
from spikeloom_algorithms._operands import each_operand
from spikeloom_algorithms._signals.convolution import (
    Convolution,
    Convolution2D,
    Pool,
    Reduction,
    Sides,
)
from spikeloom_algorithms._signals.correlation import (
    BestShift,
    CorrelationVariant,
    CrossCorrelation,
)
from spikeloom_algorithms._signals.sliding import Mode, SlidingVariant


def cross_correlate(
    x: Any,
    y: Any,
    *,
    variant: CorrelationVariant | None = None,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.correlate(x, y, "full")`. `variant` is as in `CrossCorrelation`.

    >>> cross_correlate([1, -2, 3], [4, 5]).tolist()
    [5, -6, 7, 12]
    """
    operands = each_operand({"x": x, "y": y}, bits, resolution)
    return call(
        CrossCorrelation(variant=variant), operands, target, seed, return_cost, floats_if(x, y)
    )


def best_shift(
    x: Any,
    y: Any,
    *,
    variant: SlidingVariant | None = None,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return the s for which the sum of `x[i + s] * y[i]` is largest, the lowest s in a tie.

    It is positive if `x` is the later of the two, as in `scipy.signal.correlation_lags`.

    >>> best_shift([0, 0, 1, 3, 1], [1, 3, 1])
    2
    """
    operands = each_operand({"x": x, "y": y}, bits, resolution)
    return call(BestShift(variant=variant), operands, target, seed, return_cost)


def convolve(
    x: Any,
    kernel: Any,
    mode: Mode = "full",
    *,
    fixed: bool = False,
    variant: SlidingVariant | None = None,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.convolve(x, kernel, mode)`. Further leading axes of `x` are a batch.

    A `fixed` kernel is built into the circuit, which is then several times smaller.

    >>> convolve([1, 2, 3], [1, -1]).tolist()
    [1, 1, 1, -3]
    """
    taps = numbers(kernel, "kernel") if fixed else None
    brick = Convolution(taps, mode, resolution=resolution, variant=variant)
    operands = each_operand({"x": x} if fixed else {"x": x, "kernel": kernel}, bits, resolution)
    return call(brick, operands, target, seed, return_cost, floats_if(x, kernel))


def convolve2d(
    x: Any,
    kernel: Any,
    mode: Mode = "full",
    *,
    fixed: bool = False,
    variant: SlidingVariant | None = None,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `scipy.signal.convolve2d(x, kernel, mode)`. Further leading axes of `x` are a batch.

    A `fixed` kernel is built into the circuit, which is then several times smaller.

    >>> convolve2d([[1, 2, 4], [3, 5, 9]], [[1, -1]], "valid").tolist()
    [[1, 2], [2, 4]]
    """
    taps = numbers(kernel, "kernel") if fixed else None
    brick = Convolution2D(taps, mode, resolution=resolution, variant=variant)
    operands = each_operand({"x": x} if fixed else {"x": x, "kernel": kernel}, bits, resolution)
    return call(brick, operands, target, seed, return_cost, floats_if(x, kernel))


def pool(
    x: Any,
    size: Sides,
    reduction: Reduction = "max",
    stride: Sides | None = None,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return the "max", "min", "sum" or "mean" of each window of `x`, as `Pool` does.

    >>> pool([[1, 2, 5, 0], [4, 3, -1, 2]], (2, 2), "mean").tolist()
    [[2.5, 1.5]]
    """
    brick, operands = Pool(size, reduction, stride), each_operand({"x": x}, bits, resolution)
    present = np.float64 if reduction == "mean" else floats_if(x)
    return call(brick, operands, target, seed, return_cost, present)
