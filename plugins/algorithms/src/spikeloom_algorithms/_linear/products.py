"""The product of two matrices that are both given at run time."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._calls import Resolution, call, floats_if
from spikeloom_algorithms._linear.serial import serial_product
from spikeloom_algorithms._linear.strassen import direct_product, strassen_product
from spikeloom_algorithms._operands import each_operand
from spikeloom_algorithms._variants import Varied

Variant: TypeAlias = Literal["direct", "strassen", "serial"]


class MatMul(Varied, parts.WiredBrick):
    """`a @ b`, exactly, with NumPy's rules for vectors and for stacks of matrices.

    Unless `variant` is given, the linker chooses:

    - "direct" has a neuron for each pair of bits, and sums them all at once.
    - "strassen" makes seven products of half the size in place of eight (Parekh et al., SPAA
      2018), and pads odd sides. It does so `levels` times, at most until a side is 1; by default
      as often as pays, but at least once. Each level widens the factors by a bit, so it is the
      smaller only for large matrices of more than about 12 bits.
    - "serial" shifts and adds, in an accumulator for each entry. It is by far the smallest.

    Growth: n^3 b^2 neurons, 9 n^3 b^2 synapses and log(n b) ticks, for n x n matrices of b bits,
    if direct. With Strassen, n^2.81 (b + log n)^2 neurons and synapses, and log(n) log(b) ticks.
    If serial, 4 n^2 (2b + log n) neurons, 18 n^2 (2b + log n) synapses and n b ticks.
    """

    inputs = {"a": sl.Binary, "b": sl.Binary}
    _variant_names = get_args(Variant)

    def __init__(self, *, variant: Variant | None = None, levels: int | None = None) -> None:
        super().__init__(variant)
        if levels is not None and variant != "strassen":
            raise sl.InputError('Only Strassen\'s product has levels. Add variant="strassen".')
        self.levels = None if levels is None else whole_number(levels, "levels", 1)

    def _wire(self, a: parts.Word, b: parts.Word) -> parts.Word:
        _require_matching(a.shape, b.shape)
        product = self._product(a[None] if a.ndim == 1 else a, b[:, None] if b.ndim == 1 else b)
        row, column = (0 if x.ndim == 1 else slice(None) for x in (a, b))
        return product[..., row, column]

    def function(self, a: Any, b: Any) -> Any:
        return np.asarray(a, object) @ np.asarray(b, object)

    def _product(self, a: parts.Word, b: parts.Word) -> parts.Word:
        if self.variant == "strassen":
            return strassen_product(a, b, self.levels)
        return serial_product(a, b) if self.variant == "serial" else direct_product(a, b)


def matmul(
    a: ArrayLike,
    b: ArrayLike,
    *,
    variant: Variant | None = None,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `np.matmul(a, b)`, which never overflows. See `MatMul` for the variants.

    `bits` is each operand's width, by default the fewest that hold it. Floats of up to 6 decimal or
    16 binary places are exact. Others are rounded to multiples of `resolution`, or without it to 16
    bits, with a warning.

    >>> matmul([[1, 2], [3, -4]], [[5, 6], [7, 8]]).tolist()
    [[19, 22], [-13, -14]]
    """
    operands = each_operand({"a": a, "b": b}, bits, resolution)
    return call(MatMul(variant=variant), operands, target, seed, return_cost, floats_if(a, b))


def _require_matching(a: tuple[int, ...], b: tuple[int, ...]) -> None:
    if not a or not b:
        raise sl.CodingError(
            f"The shapes are {a} and {b}, but a single number has no matrix product. Use multiply."
        )
    if a[-1] != (rows := b[-2:][0]):
        raise sl.CodingError(
            f"The shapes {a} and {b} do not match: a has {a[-1]} columns, and b has {rows} rows. "
            "Make them equal."
        )
    parts.common_shape(a[:-2], b[:-2])
