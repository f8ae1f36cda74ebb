"""The arithmetic bricks. They broadcast as NumPy does, and their ranges grow so as not to wrap."""

import operator
from collections.abc import Sequence
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arithmetic.operation import Operation, Variant
from spikeloom_algorithms._arrays import checked_axes
from spikeloom_algorithms._calls import Resolution, quantise

_RELATIONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}


class Add(Operation):
    """`a + b`, element by element.

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    def _formula(self, kit: Any, a: Any, b: Any) -> Any:
        return a + b

    def _exactly(self, a: Any, b: Any) -> Any:
        return a + b


class Subtract(Operation):
    """`a - b`, element by element.

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    def _formula(self, kit: Any, a: Any, b: Any) -> Any:
        return a - b

    def _exactly(self, a: Any, b: Any) -> Any:
        return a - b


class Multiply(Operation):
    """`a * b`, element by element.

    Growth: "parallel" has n w^2 neurons, n w^2 synapses and log w ticks, for n values of w bits.
    "serial" has n w neurons, n w synapses and w ticks.
    """

    def _formula(self, kit: Any, a: Any, b: Any) -> Any:
        return a * b

    def _exactly(self, a: Any, b: Any) -> Any:
        return a * b


class Negative(Operation):
    """`-x`, element by element.

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    _operands = ("x",)

    def _formula(self, kit: Any, x: Any) -> Any:
        return -x

    def _exactly(self, x: Any) -> Any:
        return -x


class Absolute(Operation):
    """`np.absolute(x)`, element by element.

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    _operands = ("x",)

    def _formula(self, kit: Any, x: Any) -> Any:
        return kit.absolute(x)

    def _exactly(self, x: Any) -> Any:
        return abs(x)


class Minimum(Operation):
    """`np.minimum(a, b)`: the lesser of each pair.

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    def _formula(self, kit: Any, a: Any, b: Any) -> Any:
        return kit.minimum(a, b)

    def _exactly(self, a: Any, b: Any) -> Any:
        return np.minimum(a, b)


class Maximum(Operation):
    """`np.maximum(a, b)`: the greater of each pair.

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    def _formula(self, kit: Any, a: Any, b: Any) -> Any:
        return kit.maximum(a, b)

    def _exactly(self, a: Any, b: Any) -> Any:
        return np.maximum(a, b)


class Compare(Operation):
    """`a < b` as 0 or 1, or another `relation`: "<=", ">", ">=", "==" or "!=".

    Growth: "parallel" has n w neurons, n w synapses and log w ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w ticks.
    """

    def __init__(self, relation: str, *, variant: Variant = None) -> None:
        if relation not in list(_RELATIONS):
            raise sl.unknown_name("relation", relation, _RELATIONS)
        self.relation = relation
        super().__init__(variant=variant)

    def _formula(self, kit: Any, a: Any, b: Any) -> Any:
        if self.relation in ("==", "!="):
            answer = kit.unequal(a, b)
        else:
            answer = kit.less(a, b) if self.relation in ("<", ">=") else kit.less(b, a)
        return ~answer if self.relation in ("==", "<=", ">=") else answer

    def _exactly(self, a: Any, b: Any) -> Any:
        return _RELATIONS[self.relation](a, b)


class Sum(Operation):
    """`np.sum(x, axis)`: along one axis, several, or by default all.

    Growth: "parallel" has n w neurons, n w synapses and log(n w) ticks, for n values of w bits.
    "serial" has n neurons, n synapses and w + log n ticks.
    """

    _operands = ("x",)

    def __init__(self, axis: int | Sequence[int] | None = None, *, variant: Variant = None) -> None:
        self.axis = checked_axes(axis)
        super().__init__(variant=variant)

    def _formula(self, kit: Any, x: Any) -> Any:
        return x.sum(self.axis)

    def _exactly(self, x: Any) -> Any:
        return x.sum(self.axis)


class Constant(parts.WiredBrick):
    """Fixed `values` as an operand, as in `Add()(x, Constant(3)(x))`.

    Its port only says in which program, and when, they are needed. Floats are as in `matmul`.

    Growth: at most 1 neuron, no synapses and no ticks, for any number of values.
    """

    inputs = {"beside": sl.Coding}

    def __init__(self, values: Any, *, resolution: Resolution = None) -> None:
        self._levels, self.resolution = quantise(values, "The constant", resolution)

    def _wire(self, beside: parts.Word | parts.Signal) -> parts.Word:
        return parts.Word.constant(beside.bits.net, self._levels, self.resolution)

    def function(self, beside: Any) -> Any:
        if self.resolution.denominator == 1:
            return self._levels.astype(object) * int(self.resolution)
        return np.asarray(self._levels.astype(object) * self.resolution, float)
