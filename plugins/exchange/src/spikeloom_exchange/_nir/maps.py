"""NIR's nodes that are linear maps. Each gives its shape at once, and its work for later."""

import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
from scipy import sparse

import spikeloom as sl
from spikeloom.arguments import real_numbers, whole_number, whole_numbers
from spikeloom_exchange._checks import LARGEST_WHOLE, Floats, Shape, checked_shape
from spikeloom_exchange._layers.signals import Signal, repeated
from spikeloom_exchange._layers.windows import Window
from spikeloom_exchange._nir.graph import PASSING

Node: TypeAlias = Mapping[str, Any]
Planned: TypeAlias = tuple[Shape, Callable[[Signal], Signal]]
_WHOLE_STEPS = 1e-5  # A delay in float32 is no nearer than this to a multiple of dt.


def spread(node: Node, key: str, shape: Shape, default: float | None = None) -> Floats:
    """Return a parameter for each value of `shape`, flat. Some tools write one for a layer."""
    given = node[key] if default is None or node.get(key) is not None else default
    values = real_numbers(given, f"Its {key}", infinite=key.endswith("threshold"))
    if values.size == math.prod(shape):
        return values.ravel()
    try:
        return np.broadcast_to(values.squeeze() if values.size == 1 else values, shape).ravel()
    except ValueError:
        raise misfit(f"{key} has the shape {values.shape}", shape) from None


def misfit(part: str, shape: Shape) -> sl.InputError:
    return sl.InputError(f"Its {part}, but it is given {shape}. Check the node before it.")


def _linear(node: Node, shape: Shape, _: float) -> Planned:
    weight = real_numbers(node["weight"], "Its weight")
    *batch, rows, columns = weight.shape
    copies, odd = divmod(math.prod(shape), math.prod(batch) * columns)
    if odd or (copies > 1 and (batch or shape[-1] != columns)):
        raise misfit(f"weight has the shape {weight.shape}", shape)
    output = checked_shape((*(shape[:-1] if copies > 1 else batch), rows))

    def apply(signal: Signal) -> Signal:
        sl.require_memory(48 * copies * weight.size, "Its weights")
        blocks = [sparse.csr_array(block) for block in weight.reshape(-1, rows, columns)]
        matrix = sparse.block_diag(blocks, "csr") if batch else repeated(blocks[0], copies)
        return signal.mapped(matrix, output).plus(spread(node, "bias", output, 0.0))

    return output, apply


def _scale(node: Node, shape: Shape, _: float) -> Planned:
    return shape, lambda signal: signal.scaled(spread(node, "scale", shape))


def _delay(node: Node, shape: Shape, dt: float) -> Planned:
    def apply(signal: Signal) -> Signal:
        exact = spread(node, "delay", shape) / dt
        steps = whole_numbers(np.round(exact), "Its delay, in steps,", 0, LARGEST_WHOLE)
        if (error := abs(exact - steps).max()) > _WHOLE_STEPS * max(1, min(steps.max(), 1000)):
            sl.warn(
                f"A Delay is rounded to whole steps, by up to {error:.2g} of one. "
                "A dt that divides every delay avoids that.",
                sl.ApproximationWarning,
            )
        if not np.ptp(steps):
            return signal.delayed(int(steps[0]))
        parts = (signal.scaled(1.0 * (steps == n)).delayed(n) for n in np.unique(steps).tolist())
        return sum(parts, Signal(shape))

    return shape, apply


def _flatten(node: Node, shape: Shape, _: float) -> Planned:
    """Some tools count a batch axis, so `start_dim` may be past the end. No value moves anyway."""
    first = whole_number(np.squeeze(node.get("start_dim", 1)), "Its start_dim", -len(shape))
    last = whole_number(np.squeeze(node.get("end_dim", -1)), "Its end_dim", -len(shape))
    first, end = first + len(shape) * (first < 0), last + len(shape) * (last < 0) + 1
    output = (*shape[:first], math.prod(shape[first:end]), *shape[max(first, end) :])
    return output, lambda signal: signal.reshaped(output)


def _passing(node: Node, shape: Shape, _: float) -> Planned:
    declared = checked_shape(node["shape"]) if node.get("shape") is not None else shape
    if math.prod(declared) != math.prod(shape):
        raise misfit(f"shape is {declared}", shape)
    return declared, lambda signal: signal.reshaped(declared)


def _sides(node: Node, key: str, axes: int, low: int = 1) -> Shape:
    values = whole_numbers(node[key], f"Its {key}", low, 2**31).ravel()
    return tuple(np.broadcast_to(values, axes).tolist())


def _convolution(axes: int, node: Node, shape: Shape, _: float) -> Planned:
    weight, groups = (
        real_numbers(node["weight"], "Its weight"),
        whole_number(np.squeeze(node["groups"]), "Its groups", 1),
    )
    if len(shape) <= axes and node.get("input_shape") is not None:
        sides = _sides(node, "input_shape", axes)
        if weight.shape[1] * groups * math.prod(sides) != math.prod(shape):
            raise misfit(f"input_shape is {sides}", shape)
    else:
        sides = shape[-axes:]
    if weight.ndim != axes + 2 or len(sides) != axes:
        raise misfit(f"weight has the shape {weight.shape}", shape)
    channels = math.prod(shape) // math.prod(sides)
    geometry = sides, weight.shape[2:], _sides(node, "stride", axes), _sides(node, "dilation", axes)
    if isinstance(padding := node["padding"], str):
        zeros = (0,) * axes
        window = {"same": Window.same(*geometry), "valid": Window(*geometry, zeros, zeros)}[padding]
    else:
        window = Window(*geometry, *[_sides(node, "padding", axes, 0)] * 2)
    output = window.convolved(weight.shape, channels, groups)

    def apply(signal: Signal) -> Signal:
        bias = np.repeat(spread(node, "bias", output[:1], 0.0), math.prod(output[1:]))
        return signal.mapped(window.convolution(weight, channels, groups), output).plus(bias)

    return output, apply


def _pooling(node: Node, shape: Shape, _: float) -> Planned:
    if len(shape) < 2:
        raise misfit("kernel has two axes", shape)
    kernel, padding = _sides(node, "kernel_size", 2), _sides(node, "padding", 2, 0)
    stride = kernel if node.get("stride") is None else _sides(node, "stride", 2)
    window = Window(shape[-2:], kernel, stride, (1, 1), padding, padding)
    output = checked_shape((*shape[:-2], *window.output))
    share = 1 / math.prod(kernel) if node["type"] == "AvgPool2d" else 1.0
    return output, lambda signal: signal.mapped(window.sums(math.prod(shape[:-2])) * share, output)


MAPS: dict[str, Callable[[Node, Shape, float], Planned]] = {
    "Affine": _linear,
    "Linear": _linear,
    "Scale": _scale,
    "Delay": _delay,
    "Flatten": _flatten,
    "Conv1d": partial(_convolution, 1),
    "Conv2d": partial(_convolution, 2),
    "SumPool2d": _pooling,
    "AvgPool2d": _pooling,
    "Identity": _passing,
    "Output": _passing,
    PASSING: _passing,
}
