"""Products and measures of vectors."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import one_axis
from spikeloom_algorithms._calls import Resolution, call, floats_if, numbers, operand, quantise
from spikeloom_algorithms._parts.streams import both, length_of_bits
from spikeloom_algorithms._variants import Varied

Variant: TypeAlias = Literal["parallel", "streaming"]


class VecMat(parts.WiredBrick):
    """`x @ matrix` for a fixed matrix, where `x` is a vector or a stack of vectors.

    It is exact for the matrix as rounded to `resolution`. The matrix is in the wiring, so its
    zeros cost nothing. A vector in its place gives a weighted sum.

    Growth: n m b d / 6 neurons, 7 n m b d synapses and log(n b d) ticks, for an n x m matrix whose
    entries are sums of d powers of two, and an input of b bits.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, matrix: ArrayLike, *, resolution: Resolution = None) -> None:
        self._levels, self.resolution = quantise(matrix, "matrix", resolution)
        if self._levels.ndim not in (1, 2):
            raise sl.InputError(
                f"matrix has the shape {self._levels.shape}. Give it one axis or two."
            )

    def _wire(self, x: parts.Word) -> parts.Word:
        levels = self._levels
        if x.shape[-1:] != levels.shape[:1]:
            raise sl.CodingError(
                f"The shapes {x.shape} and {levels.shape} do not match. "
                f"Give x a last axis of length {len(levels)}."
            )
        if levels.ndim == 1:
            return parts.dense_product(x, levels[:, None]).scaled(self.resolution)[..., 0]
        return parts.dense_product(x, levels).scaled(self.resolution)

    def function(self, x: Any) -> Any:
        return np.asarray(x, object) @ (self._levels.astype(object) * self.resolution)


class BinaryDot(Varied, parts.WiredBrick):
    """`np.dot(x, y)` for vectors of 0 and 1: the number of places where both are 1.

    Unless `variant` is given, the linker chooses. "parallel" takes all bits at once and gives a
    binary number. "streaming" takes a bit a tick, and counts in the spikes of one neuron.

    Growth: n neurons, 9 n synapses and log(n) ticks, for vectors of length n, if parallel. If
    streaming, 1 neuron, 5 synapses and n ticks.
    """

    _variant_names = get_args(Variant)

    def __init__(self, *, variant: Variant | None = None) -> None:
        super().__init__(variant)

    def _become(self, variant: Any) -> None:
        self.variant = variant
        self.inputs = dict.fromkeys("xy", sl.Raster if variant == "streaming" else sl.Binary)

    def _wire(self, x: Any, y: Any) -> parts.Output:
        n, other = (length_of_bits(each.coding, "MatMul for other numbers") for each in (x, y))
        if n != other:
            raise sl.CodingError(f"x has {n} bits and y has {other}. Make the lengths equal.")
        if self.variant == "streaming":
            return parts.Signal(sl.Count(high=n), both(x.bits, y.bits))
        return parts.Heap.sum(x * y)

    def function(self, x: Any, y: Any) -> Any:
        return np.dot(np.asarray(x, int), np.asarray(y, int))


class L1Norm(parts.WiredBrick):
    """`np.abs(x).sum(axis)`, exactly. Without an axis, it sums the whole array.

    Growth: 1.3 n b neurons, 16 n b synapses and log(n b) ticks, for n numbers of b bits.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, axis: int | None = None) -> None:
        self.axis = one_axis(axis)

    def _wire(self, x: parts.Word) -> parts.Word:
        x = x.gathered(self.axis)
        magnitudes = x - 2 * parts.masked(x, x.negative) if x.signed else x
        return magnitudes.sum().word((0, x.shape[-1] * max(-x.lowest, x.highest)))

    def function(self, x: Any) -> Any:
        return np.sum(np.abs(np.asarray(x, object)), self.axis)


def vecmat(
    x: ArrayLike,
    matrix: ArrayLike,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `x @ matrix`, from a circuit that has the matrix built in. `bits` is that of `x`.

    >>> vecmat([1, -2], [[3, 0, 0.5], [4, 1, 0]]).tolist()
    [-5.0, -2.0, 0.5]
    """
    operands = {"x": operand(x, "x", bits=bits, resolution=resolution)}
    brick = VecMat(matrix, resolution=resolution)
    return call(brick, operands, target, seed, return_cost, floats_if(x, matrix))


def binary_dot(
    x: ArrayLike,
    y: ArrayLike,
    *,
    variant: Variant | None = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return the number of places where two vectors of 0 and 1 are both 1. See `BinaryDot`.

    >>> binary_dot([1, 0, 1, 1], [1, 1, 0, 1])
    2
    """
    arrays = {"x": numbers(x, "x"), "y": numbers(y, "y")}
    operands = {name: (sl.Binary(high=1, shape=a.shape), a) for name, a in arrays.items()}
    return call(BinaryDot(variant=variant), operands, target, seed, return_cost)


def l1_norm(
    x: ArrayLike,
    axis: int | None = None,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.abs(x).sum(axis)`, which for a vector is `np.linalg.norm(x, 1)`.

    >>> l1_norm([3, -4, 0])
    7
    """
    operands = {"x": operand(x, "x", bits=bits, resolution=resolution)}
    return call(L1Norm(axis), operands, target, seed, return_cost, floats_if(x))
