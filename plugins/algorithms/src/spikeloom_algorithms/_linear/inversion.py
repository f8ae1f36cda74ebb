"""Inverses and linear systems, from the exact adjugate and one reciprocal of the determinant."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._calls import Resolution, as_floats, call, operand
from spikeloom_algorithms._linear.adjugate import inverse_as_ratio
from spikeloom_algorithms._linear.ratios import rounded_ratios
from spikeloom_algorithms._linear.serial import serial_product
from spikeloom_algorithms._linear.tolerances import checked_tolerance, places_for
from spikeloom_algorithms._operands import each_operand

_TOLERANCE, _FINEST = 1e-9, 1e-15
_BYTES_PER_NEURON = 400  # With its synapses.
_SINGULAR = "The matrix is singular. Give one whose rows are linearly independent."


class Inverse(parts.WiredBrick):
    """`np.linalg.inv(a)`, for any nonsingular matrix, or a stack of them.

    However ill-conditioned the matrix, no entry is off by more than `tolerance` times the largest
    entry of the true inverse. More exactly, each is within the output's resolution, a power of
    two, and is exact if it is a multiple of that. A singular matrix raises the alarm: the test is
    exact, since the adjugate and the determinant are found in whole numbers.

    Growth: 2 n^3 w neurons, 10 n^3 w synapses and n w + w log(w) ticks, for an n x n matrix
    of b bits, with w = n (b + log(n) / 2) the bits of its determinant.
    """

    inputs = {"a": sl.Binary}

    def __init__(self, *, tolerance: float = _TOLERANCE) -> None:
        self.tolerance = checked_tolerance(tolerance, _FINEST)

    def _wire(self, a: parts.Word) -> dict[str, parts.Output]:
        _require_invertible_shape(a)
        return _solved(a, None, self.tolerance)

    def function(self, a: Any) -> Any:
        return {"x": np.linalg.inv(np.asarray(a, float)), "alarm": None}


class Solve(parts.WiredBrick):
    """`np.linalg.solve(a, b)`: the x with `a @ x == b`, for any nonsingular `a`.

    `b` is a vector, or a matrix with a system in each column; stacks broadcast. No entry is off by
    more than `tolerance` times the largest entry of its system's true solution. The rest is as
    in `Inverse`.

    Growth: 2 n^3 w neurons, 10 n^3 w synapses and n w + w log(w) ticks, for n equations of b
    bits, with w = n (b + log(n) / 2) the bits of the determinant.
    """

    inputs = {"a": sl.Binary, "b": sl.Binary}

    def __init__(self, *, tolerance: float = _TOLERANCE) -> None:
        self.tolerance = checked_tolerance(tolerance, _FINEST)

    def _wire(self, a: parts.Word, b: parts.Word) -> dict[str, parts.Output]:
        _require_invertible_shape(a)
        if b.shape[-2:][:1] != a.shape[-1:]:
            raise sl.CodingError(
                f"The shapes {a.shape} and {b.shape} do not match. "
                f"Give b as a vector of length {a.shape[-1]}, or as a matrix of as many rows."
            )
        parts.common_shape(a.shape[:-2], b.shape[:-2])
        return _solved(a, b, self.tolerance)

    def function(self, a: Any, b: Any) -> Any:
        return {"x": np.linalg.solve(np.asarray(a, float), np.asarray(b, float)), "alarm": None}


def inv(
    a: ArrayLike,
    *,
    tolerance: float = _TOLERANCE,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.linalg.inv(a)`, to `tolerance` times its largest entry. See `Inverse`.

    >>> inv([[0, 2], [4, 6]]).tolist()
    [[-0.75, 0.25], [0.5, 0.0]]
    """
    operands = {"a": operand(a, "a", bits=bits, resolution=resolution)}
    return call(Inverse(tolerance=tolerance), operands, target, seed, return_cost, as_floats)


def solve(
    a: ArrayLike,
    b: ArrayLike,
    *,
    tolerance: float = _TOLERANCE,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.linalg.solve(a, b)`, to `tolerance` times its largest entry. See `Solve`.

    >>> solve([[3, 1], [1, 2]], [9, 8]).tolist()
    [2.0, 3.0]
    """
    operands = each_operand({"a": a, "b": b}, bits, resolution)
    return call(Solve(tolerance=tolerance), operands, target, seed, return_cost, as_floats)


def _solved(a: parts.Word, b: parts.Word | None, tolerance: float) -> dict[str, parts.Output]:
    """Return the outputs for `a @ x == b`, where no `b` stands for the identity."""
    n = a.shape[-1]
    if n:
        numerators, determinant = inverse_as_ratio(a.levels)
    else:
        numerators, determinant = a.levels, parts.Word.constant(a.net, 1).broadcast_to(a.shape[:-2])
    if b is not None:
        numerators = serial_product(numerators, b[:, None] if b.ndim == 1 else b)
    # Unless b is 0 it holds a level of at least 1, and that takes an entry of x this large.
    scale = numerators.resolution / a.resolution
    smallest_answer = scale / max(1, n * max(-a.lowest, a.highest))
    step = Fraction(2) ** -places_for(Fraction(tolerance) * smallest_answer)
    x = rounded_ratios(numerators.levels, determinant, scale / step).scaled(step)
    return {
        "x": x[..., 0] if b is not None and b.ndim == 1 else x,
        "alarm": parts.alarm(~determinant.nonzero(), _SINGULAR),
    }


def _require_invertible_shape(a: parts.Word) -> None:
    if a.ndim < 2 or a.shape[-1] != a.shape[-2]:
        raise sl.CodingError(
            f"a has the shape {a.shape}. Give a square matrix, or a stack of square matrices."
        )
    # Even counting takes a step for each bit of the determinant, so refuse on an estimate.
    n = a.shape[-1]
    width = n * (a.width - 1) + math.floor(n * math.log2(max(n, 1)) / 2)
    neurons = 2 * n**3 * width + 8 * width**2
    sl.require_memory(
        _BYTES_PER_NEURON * neurons,
        f"Inverting a {n} x {n} matrix of {a.width} bits, with over {neurons:,} neurons,",
        "Give a smaller matrix, or fewer bits.",
    )
