"""Logic on numbers, or tick by tick on rasters and streams."""

import operator
from abc import abstractmethod
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import checked_axes
from spikeloom_algorithms._logic.rasters import NUMBERS_OR_RASTER, are_rasters, each_tick, raster
from spikeloom_algorithms._parts import Bits, Word, streams


class _Connective(parts.WiredBrick):
    inputs = dict.fromkeys("ab", NUMBERS_OR_RASTER)
    _operator: Callable[[Any, Any], Any]

    def __init__(self, *, bitwise: bool = False) -> None:
        self.bitwise = bitwise

    @abstractmethod
    def _on_streams(self, a: Bits, b: Bits) -> Bits: ...

    def _wire(self, a: Any, b: Any) -> parts.Output:
        if are_rasters(a, b):
            return raster(self._on_streams(a.bits, b.bits), a, b)
        if not self.bitwise:
            return parts.Word.flag(self._operator(a.nonzero(), b.nonzero()))
        a, b = parts.alike(_whole(a), _whole(b))
        lowest = -(2 ** (a.width - 1)) if a.signed else 0
        return Word.of(self._operator(a.bits, b.bits), lowest, lowest + 2**a.width - 1)

    def function(self, a: Any, b: Any) -> Any:
        kind = object if self.bitwise else bool
        return each_tick(lambda *pair: self._operator(*(np.asarray(x, kind) for x in pair)), a, b)


class And(_Connective):
    """`np.logical_and(a, b)` as 0 or 1, or `a & b` if `bitwise`. Rasters go tick by tick.

    Growth: at most n w neurons, n w synapses and 2 ticks, for n values of w bits.
    """

    _operator = staticmethod(operator.and_)

    def _on_streams(self, a: Bits, b: Bits) -> Bits:
        return streams.both(a, b)


class Or(_Connective):
    """`np.logical_or(a, b)` as 0 or 1, or `a | b` if `bitwise`. Rasters go tick by tick.

    Growth: at most n w neurons, n w synapses and 2 ticks, for n values of w bits.
    """

    _operator = staticmethod(operator.or_)

    def _on_streams(self, a: Bits, b: Bits) -> Bits:
        return streams.relay((1, a), (1, b))


class Xor(_Connective):
    """`np.logical_xor(a, b)` as 0 or 1, or `a ^ b` if `bitwise`. Rasters go tick by tick.

    Growth: at most n w neurons, n w synapses and 3 ticks, for n values of w bits.
    """

    _operator = staticmethod(operator.xor)

    def _on_streams(self, a: Bits, b: Bits) -> Bits:
        return streams.differ(a, b)


class Not(parts.WiredBrick):
    """`np.logical_not(x)` as 0 or 1. A raster goes tick by tick.

    Growth: n neurons, n w synapses and 1 tick, for n values of w bits.
    """

    inputs = {"x": NUMBERS_OR_RASTER}

    def _wire(self, x: Word | parts.Signal) -> parts.Output:
        if isinstance(x, Word):
            return x.net.gate(parts.Along(-1, x.bits), at_least=0)
        always = [(1, each) for each in streams.ones(x.bits.net, x.coding.ticks)]
        return raster(streams.relay(*always, (-1, x.bits)), x)

    def function(self, x: Any) -> Any:
        return each_tick(lambda values: np.equal(values, 0), x)


class Parity(parts.WiredBrick):
    """`np.bitwise_count(x).sum(axis) % 2`, by default over all axes. A raster goes tick by tick.

    Growth: n w neurons, n w synapses and log(n w) ticks, for n values of w bits.
    """

    inputs = {"x": NUMBERS_OR_RASTER}

    def __init__(self, axis: int | Sequence[int] | None = None) -> None:
        self.axis = checked_axes(axis)

    def _wire(self, x: Word | parts.Signal) -> parts.Output:
        if not isinstance(x, Word):
            return raster(streams.folded(x.bits.gathered(self.axis), streams.differ), x)
        if x.signed:
            raise sl.CodingError("a negative number has endless ones. Give numbers from 0 up.")
        return Word.flag(_whole(x).gathered(self.axis).bits).sum((-2, -1)).word((0, 1))

    def function(self, x: Any) -> Any:
        ones = np.vectorize(lambda value: int(value).bit_count(), [int])
        return each_tick(lambda values: ones(values).sum(self.axis) % 2, x)


class Select(parts.WiredBrick):
    """`np.where(condition, a, b)`. Rasters go tick by tick.

    Growth: n w neurons, n w synapses and at most 3 ticks, for n values of w bits.
    """

    inputs = dict.fromkeys(["condition", "a", "b"], NUMBERS_OR_RASTER)

    def _wire(self, condition: Any, a: Any, b: Any) -> parts.Output:
        if are_rasters(condition, a, b):
            return raster(streams.either(condition.bits, a.bits, b.bits), condition, a, b)
        return parts.select(condition.nonzero(), a, b)

    def function(self, condition: Any, a: Any, b: Any) -> Any:
        def where(condition: Any, a: Any, b: Any) -> Any:
            return np.where(np.not_equal(condition, 0), np.asarray(a, object), b)

        return each_tick(where, condition, a, b)


def _whole(x: Word) -> Word:
    if x.resolution.denominator != 1:
        raise sl.CodingError(
            f"it works on the bits of whole numbers, but got multiples of {x.resolution}."
        )
    return parts.aligned(x, Word.flag(x.net.one))[0]
