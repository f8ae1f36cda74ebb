"""Sorting, the order that sorts, and the first k of that order."""

from typing import Any, Literal, TypeAlias, get_args

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import one_axis
from spikeloom_algorithms._order.keys import Keys
from spikeloom_algorithms._order.networks import leading, merge_exchange
from spikeloom_algorithms._order.racing import in_order_of_arrival
from spikeloom_algorithms._parts import Signal, WiredBrick, Word
from spikeloom_algorithms._variants import Varied

SortVariant: TypeAlias = Literal["latency", "serial"]

_WIDEST_ALWAYS_RACED = 4


class Sort(Varied):
    """`np.sort(x, axis)`: output k carries the k-th smallest value, with `inf` last.

    Unless `variant` is given, the linker chooses. "latency" races one spike for each value, and
    takes up to 60 bits. "serial" sends binary numbers of any width through Batcher's network a
    bit at a time. Latencies, and numbers of up to 4 bits, race in either variant.

    Growth: "latency" takes n neurons, n^2 synapses and 2^b ticks for n values of b bits, and
    beyond 256 values n log^2(n) / 2 neurons and n log^2(n) synapses. "serial" takes
    n (log^2(n) + b) neurons, n (3 log^2(n) + 5 b) synapses and 1.5 log^2(n) + 2 b ticks.
    """

    _variant_names = get_args(SortVariant)

    def __init__(self, axis: int | None = -1, *, variant: SortVariant | None = None) -> None:
        super().__init__(variant)
        self.axis = one_axis(axis)

    def _become(self, variant: Any) -> None:
        self.variant = variant
        self.inputs = {"x": sl.Latency if variant == "latency" else (sl.Latency, sl.Binary)}

    def layout(self, x: sl.Latency | sl.Binary) -> sl.Layout:
        if not x.shape and self.axis is not None:
            raise sl.CodingError(f"{x} is a single value. Give its coding a shape to sort along.")
        return self._method(x).layout(x)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal) -> Any:
        return self._method(x.coding).build(circuit, x)

    def function(self, x: Any) -> Any:
        return np.sort(x, self.axis)

    def _method(self, x: sl.Latency | sl.Binary) -> sl.Brick:
        if isinstance(x, sl.Latency) or x.bits > _WIDEST_ALWAYS_RACED:
            return _Sorter(self.axis)
        raced = sl.Program()
        raced.output("out", Sort(self.axis, variant="latency")(raced.input("x", x)))
        return raced.as_brick()


class _Sorter(WiredBrick):
    inputs = {"x": (sl.Latency, sl.Binary)}

    def __init__(self, axis: int | None) -> None:
        self.axis = axis

    def _wire(self, x: Word | Signal) -> Word | Signal:
        if isinstance(x, Signal):
            lines = in_order_of_arrival(x.bits.gathered(self.axis)).moveaxis(-1, self.axis or 0)
            return Signal(x.coding.replace(shape=lines.shape), lines)
        keys = Keys(x.gathered(self.axis), largest=True, indexed=False)
        descending = merge_exchange(keys.lines, keys.compare)
        return keys.values(descending[..., ::-1]).moveaxis(-1, self.axis or 0)

    def function(self, x: Any) -> Any:
        return np.sort(x, self.axis)


class ArgSort(WiredBrick):
    """`np.argsort(x, axis, kind="stable")`: each value carries its index through a serial sort.

    Growth: n log^2(n) neurons, n (3 log^2(n) + 2 b) synapses and 1.5 log^2(n) + 2 b ticks, for n
    values of b bits.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, axis: int | None = -1) -> None:
        self.axis = one_axis(axis)

    def _wire(self, x: Word) -> Word:
        keys = Keys(x.gathered(self.axis), largest=False, indexed=True)
        return keys.indices(merge_exchange(keys.lines, keys.compare)).moveaxis(-1, self.axis or 0)

    def function(self, x: Any) -> Any:
        return np.argsort(x, self.axis, kind="stable")


class TopK(WiredBrick):
    """`np.sort(x, axis)[::-1][:k]` as `top`, and the `indices` of those values.

    With `largest=False` they are the k least, least first. Of equal values the earlier comes first.

    Growth: n log^2(4 k) neurons, n (3 log^2(4 k) + b + log(n)) synapses and
    1.5 log(n / k) log^2(2 k) + 2 b ticks, for n values of b bits.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, k: int, axis: int | None = -1, *, largest: bool = True) -> None:
        self.k, self.axis, self.largest = whole_number(k, "k"), one_axis(axis), largest

    def _wire(self, x: Word) -> dict[str, Word]:
        x = x.gathered(self.axis)
        if self.k > x.shape[-1]:
            raise sl.CodingError(f"k is {self.k}, but the axis has {x.shape[-1]} values. Lower k.")
        keys = Keys(x, largest=self.largest, indexed=True)
        best = leading(keys.lines, self.k, keys.compare).moveaxis(-1, self.axis or 0)
        return {"top": keys.values(best), "indices": keys.indices(best)}

    def function(self, x: Any) -> Any:
        exact = np.asarray(x, object)
        order = np.argsort(-exact if self.largest else exact, self.axis, kind="stable")
        indices = order.take(np.arange(self.k), self.axis)
        values = np.take_along_axis(np.asarray(x), indices, self.axis)
        return {"top": values, "indices": indices}
