"""ONNX's operators that only move values. They work on constants, and on a signal's places."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_exchange._checks import checked_shape
from spikeloom_exchange._layers.signals import Signal

Array: TypeAlias = NDArray[Any]
Value: TypeAlias = Signal | Array


class Call(NamedTuple):
    """One node. `batch` is the file's size for the first axis, or 0 if free. Here that is 1."""

    name: str
    inputs: Sequence[Any]
    attributes: Mapping[str, Any]
    batch: int

    def constant(self, place: int, attribute: str = "", default: Any = None) -> Any:
        """Return an input that must not vary. Older opsets have it as an attribute."""
        value = self.inputs[place] if place < len(self.inputs) else None
        if isinstance(value, Signal):
            raise sl.UnsupportedError(
                f"Its input {place} varies with the model's input, but must be a constant. "
                "Only linear layers and their activations can be imported."
            )
        return self.attributes.get(attribute, default) if value is None else value

    def refuse_batch(self, axis: int) -> None:
        """Samples run one at a time, so an operator cannot work along their axis."""
        shapes = [value.shape for value in self.inputs if isinstance(value, Signal)]
        if self.batch != 1 and any(len(s) > 1 and s[0] == 1 and not axis % len(s) for s in shapes):
            raise sl.UnsupportedError(
                "It works along the batch axis, but each sample runs alone. Give it another axis, "
                "or export the model for a batch of 1."
            )


def _reshape(x: Array, call: Call) -> Array:
    sides = [x.shape[i] if n == 0 else n for i, n in enumerate(call.constant(1).tolist())]
    if sides and sides[0] == call.batch and x.shape[:1] == (1,):
        sides[0] = 1
    return x.reshape(sides)


def _flatten(x: Array, call: Call) -> Array:
    return x.reshape(math.prod(x.shape[: call.attributes.get("axis", 1)]), -1)


def _squeeze(x: Array, call: Call) -> Array:
    axes = call.constant(1, "axes")
    return x.squeeze(None if axes is None else tuple(axes))


def _gather(x: Array, call: Call) -> Array:
    places, axis = call.constant(1), call.attributes.get("axis", 0)
    call.refuse_batch(axis)
    checked_shape([places.size, x.size // x.shape[axis]])
    return np.asarray(x.take(places, axis))


def _slice(x: Array, call: Call) -> Array:
    starts, ends = call.constant(1, "starts"), call.constant(2, "ends")
    axes, steps = (
        call.constant(3, "axes", range(len(starts))),
        call.constant(4, "", [1] * len(ends)),
    )
    index = [slice(None)] * x.ndim
    for axis, *cut in zip(axes, starts, ends, steps, strict=True):
        index[axis] = slice(*map(int, cut))
        if (every := range(call.batch or 2**31 - 1))[index[axis]] != every:
            call.refuse_batch(axis)
    return x[tuple(index)]


def pad(signal: Signal, call: Call) -> Signal:
    widths = np.zeros((len(signal.shape), 2), np.int64)
    widths[call.constant(3, "", slice(None))] = np.reshape(call.constant(1, "pads"), (2, -1)).T
    checked_shape(np.add(signal.shape, widths.sum(axis=1)))
    places, mode = np.arange(signal.size).reshape(signal.shape), call.attributes.get("mode")
    if mode not in (None, "constant"):
        return signal.taken(np.pad(places, widths, mode))
    places = np.pad(places, widths, constant_values=-1)
    return signal.taken(places).plus((places < 0) * np.float64(call.constant(2, "value", 0.0)))


def concatenate(call: Call) -> Value:
    parts, axis = call.inputs, call.attributes["axis"]
    checked_shape([max(1, sum(part.size for part in parts))])
    if not any(isinstance(part, Signal) for part in parts):
        return np.concatenate(parts, axis)
    call.refuse_batch(axis)
    owners = np.concatenate([np.full(part.shape, i) for i, part in enumerate(parts)], axis)
    places = np.concatenate([np.arange(part.size).reshape(part.shape) for part in parts], axis)
    total = Signal(places.shape)
    for number, part in enumerate(parts):
        total += as_signal(part).taken(np.where(owners == number, places, -1))
    return total


def as_signal(value: Value) -> Signal:
    return value if isinstance(value, Signal) else Signal(value.shape).plus(value)


def moved(value: Value, move: Callable[[Array], Array]) -> Value:
    if not isinstance(value, Signal):
        return move(value)
    places = move(np.arange(value.size).reshape(value.shape))
    if np.array_equal(places.ravel(), np.arange(value.size)):
        return value.reshaped(places.shape)
    return value.taken(places.reshape(checked_shape(places.shape)))


MOVES: dict[str, Callable[[Array, Call], Array]] = {
    "Identity": lambda x, _: x,
    "Dropout": lambda x, _: x,
    "Reshape": _reshape,
    "Flatten": _flatten,
    "Squeeze": _squeeze,
    "Unsqueeze": lambda x, call: np.expand_dims(x, tuple(call.constant(1, "axes"))),
    "Transpose": lambda x, call: x.transpose(call.attributes.get("perm")),
    "Gather": _gather,
    "Slice": _slice,
}
