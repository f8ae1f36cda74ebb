"""Bricks that only rearrange lines, and so cost nothing. A raster's time is not one of its axes."""

import copy
from abc import abstractmethod
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import Ints, checked_axes
from spikeloom_algorithms._logic.rasters import each_tick, raster
from spikeloom_algorithms._logic.times import require_one_clock
from spikeloom_algorithms._parts import Bits, Signal, Word


class Copy(sl.Brick):
    """The same values on `copies` ports. Any port may also simply be used more than once.

    Growth: no neurons, no synapses and no ticks, for any size.
    """

    inputs = {"x": sl.Coding}

    def __init__(self, copies: int = 2) -> None:
        self._names = [f"copy_{k}" for k in range(whole_number(copies, "The number of copies", 2))]

    def layout(self, x: sl.Coding) -> sl.Layout:
        return sl.Layout(dict.fromkeys(self._names, x), depth=0, neurons=0, synapses=0)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal) -> dict[str, Ints]:
        return dict.fromkeys(self._names, x.neurons)

    def function(self, x: Any) -> Any:
        return dict.fromkeys(self._names, x)


class _Rearrangement(sl.Brick):
    inputs = {"x": (sl.NumberCoding, sl.Raster, sl.Rate)}

    @abstractmethod
    def _rearranged(self, x: NDArray[Any]) -> NDArray[Any]:
        """Rearrange all axes but the last, which holds each value's lines."""

    def layout(self, x: sl.Coding) -> sl.Layout:
        try:
            shape = self._rearranged(np.empty((*x.shape, 0))).shape[:-1]
        except (IndexError, TypeError, ValueError) as error:
            raise sl.CodingError(f"it does not fit the shape {x.shape}: {error}") from None
        return sl.Layout(x.replace(shape=shape), depth=0, neurons=0, synapses=0)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal) -> Ints:
        return self._rearranged(
            x.neurons.reshape(*x.coding.shape, x.coding.replace(shape=()).neurons)
        )

    def function(self, x: Any) -> Any:
        return each_tick(lambda values: self._rearranged(np.asarray(values)[..., None])[..., 0], x)


class Slice(_Rearrangement):
    """`x[key]` for any fixed NumPy index, as in `Slice(np.s_[::2, 0])` or `Slice([3, 1])`.

    Growth: no neurons, no synapses and no ticks, for any size.
    """

    def __init__(self, key: Any) -> None:
        self.key = copy.deepcopy(key if isinstance(key, tuple) else (key,))

    def _rearranged(self, x: NDArray[Any]) -> NDArray[Any]:
        # NumPy checks no bounds for an empty result, so first index items that take no memory.
        np.broadcast_to(np.empty((), []), x.shape[:-1])[self.key]
        return x[(*self.key, slice(None))]


class Reshape(_Rearrangement):
    """`np.reshape(x, shape)`. One side may be -1.

    Growth: no neurons, no synapses and no ticks, for any size.
    """

    def __init__(self, shape: int | Sequence[int]) -> None:
        self.shape = shape

    def _rearranged(self, x: NDArray[Any]) -> NDArray[Any]:
        shape = np.broadcast_to(0, x.shape[:-1]).reshape(self.shape).shape
        return x.reshape(*shape, x.shape[-1])


class Transpose(_Rearrangement):
    """`np.transpose(x, axes)`, which by default reverses the axes.

    Growth: no neurons, no synapses and no ticks, for any size.
    """

    def __init__(self, axes: Sequence[int] | None = None) -> None:
        self.axes = checked_axes(axes)

    def _rearranged(self, x: NDArray[Any]) -> NDArray[Any]:
        last = x.ndim - 1
        order = range(last)[::-1] if self.axes is None else normalize_axis_tuple(self.axes, last)
        return x.transpose(*order, last)


class Concatenate(parts.WiredBrick):
    """`np.concatenate([x0, x1, ...], axis)` of `count` ports. A single value counts as a vector.

    They must be all numbers or all rasters. The result's range holds all theirs. Spike times stay
    spike times, unless they meet other numbers.

    Growth: at most 1 neuron, no synapses and no ticks, for any size at one resolution.
    """

    def __init__(self, count: int = 2, axis: int = 0) -> None:
        names = [f"x{k}" for k in range(whole_number(count, "The number of ports", 1))]
        self.inputs: Mapping[str, Any] = dict.fromkeys(names, (sl.Binary, sl.Latency, sl.Raster))
        (self.axis,) = checked_axes([axis]) or ()

    def layout(self, *codings: sl.Coding) -> sl.Layout:
        converting = self._converting(codings)
        return converting.layout(*codings) if converting else super().layout(*codings)

    def build(self, circuit: sl.LocalCircuit, *terminals: sl.Terminal) -> Any:
        if converting := self._converting([each.coding for each in terminals]):
            return converting.build(circuit, *terminals)
        return super().build(circuit, *terminals)

    def _converting(self, codings: Sequence[sl.Coding]) -> sl.Brick | None:
        """Return this behind converters, if it has got both binary numbers and spike times."""
        if set(map(type, codings)) != {sl.Binary, sl.Latency}:
            return None
        binary, program = Concatenate(len(codings), self.axis), sl.Program()
        binary.inputs = dict.fromkeys(self.inputs, sl.Binary)
        program.output("out", binary(*map(program.input, self.inputs, codings)))
        return program.as_brick()

    def _wire(self, *inputs: Any) -> parts.Output:
        codings = [each.coding for each in inputs]
        if len(set(map(type, codings))) > 1:
            kinds = " and ".join(type(coding).__name__ for coding in codings)
            raise sl.CodingError(f"it got {kinds}. Make them alike, as with Convert(sl.Binary).")
        lines: list[Any] = [each if isinstance(each, Word) else each.bits for each in inputs]
        lines = [each if each.shape else each[None] for each in lines]
        axis = lines[0].axis(self.axis)
        if len({(each.ndim, each.shape[:axis], each.shape[axis + 1 :]) for each in lines}) > 1:
            shapes = " and ".join(str(coding.shape) for coding in codings)
            raise sl.CodingError(f"the shapes {shapes} must agree on all but axis {self.axis}.")
        if isinstance(inputs[0], Word):
            return parts.concatenate(lines, axis)
        if isinstance(codings[0], sl.Raster):
            return raster(parts.join(lines, axis), *inputs)
        return _joined_times(lines, codings, axis)

    def function(self, *values: Any) -> Any:
        def joined(*arrays: Any) -> Any:
            return np.concatenate([np.atleast_1d(np.asarray(x, object)) for x in arrays], self.axis)

        return each_tick(joined, *values)


def _joined_times(lines: Sequence[Bits], codings: Sequence[sl.Latency], axis: int) -> Signal:
    """Spikes whose range begins higher wait for the difference."""
    require_one_clock(*codings)
    first, lowest = codings[0], min(coding.lowest for coding in codings)
    waits = [(coding.lowest - lowest) * first.step for coding in codings]
    joined = parts.join([each.later(-wait) for each, wait in zip(lines, waits, strict=True)], axis)
    coding = first.replace(
        low=lowest * first.resolution,
        high=max(coding.high for coding in codings),
        shape=joined.shape,
        finite=all(coding.finite for coding in codings),
    )
    return Signal(coding, joined)
