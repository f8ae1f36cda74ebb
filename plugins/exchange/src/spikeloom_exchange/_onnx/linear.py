"""ONNX's operators that are linear in what varies."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

import spikeloom as sl
from spikeloom.arguments import real_numbers, whole_number, whole_numbers
from spikeloom_exchange._checks import Floats, Shape, checked_shape
from spikeloom_exchange._layers.signals import Signal, repeated
from spikeloom_exchange._layers.windows import Window
from spikeloom_exchange._onnx.arranging import (
    Array,
    Call,
    Value,
    as_signal,
    concatenate,
    moved,
    pad,
)


def broadcast(*values: Value) -> list[Any]:
    shape = checked_shape(np.broadcast_shapes(*(value.shape for value in values)))
    return [moved(value, lambda x: np.broadcast_to(x, shape)) for value in values]


def _weights(call: Call, place: int) -> Floats:
    return real_numbers(call.constant(place), "A weight")


def added(first: Value, second: Value, sign: float = 1.0) -> Value:
    a, b = broadcast(first, second)
    if isinstance(a, Signal) or isinstance(b, Signal):
        return as_signal(a) + as_signal(b).scaled(sign)
    return np.asarray(a + b if sign > 0 else a - b)


def _multiply(call: Call) -> Value:
    a, b = sorted(broadcast(*call.inputs), key=lambda value: not isinstance(value, Signal))
    b = call._replace(inputs=[a, b]).constant(1)
    return a.scaled(real_numbers(b, "A factor")) if isinstance(a, Signal) else np.asarray(a * b)


def _divide(call: Call) -> Value:
    a, b = broadcast(call.inputs[0], call.constant(1))
    if not b.all():
        raise sl.InputError("It divides by 0. Check the model.")
    if isinstance(a, Signal):
        if b.dtype.kind != "f":
            raise sl.UnsupportedError("It divides whole numbers, and so rounds. Cast to floats.")
        return a.scaled(1 / real_numbers(b, "A divisor"))
    return np.asarray(a / b).astype(a.dtype)


def _turned(x: Array) -> Array:
    return x.swapaxes(-1, -2) if x.ndim > 1 else x


def _product(left: Value, right: Value, call: Call) -> Signal:
    if not isinstance(left, Signal):
        turned = _product(moved(right, _turned), _turned(left), call)
        return as_signal(moved(turned, _turned)) if min(left.ndim, len(right.shape)) > 1 else turned
    weight = _weights(call._replace(inputs=[left, right]), 1)
    if weight.ndim > 2 or left.shape[-1] != len(weight):
        raise sl.InputError(f"It cannot multiply {left.shape} by {weight.shape}. Check the model.")
    shape, copies = checked_shape(left.shape[:-1] + weight.shape[1:]), left.size // len(weight)
    sl.require_memory(48 * copies * weight.size, "Its weights")
    matrix = sparse.csr_array(weight.reshape(len(weight), -1).T)
    return left.mapped(repeated(matrix, copies), shape)


def _matrix_product(call: Call) -> Value:
    left, right = call.inputs
    return (
        _product(left, right, call)
        if isinstance(right, Signal)
        else _product(as_signal(left), right, call)
    )


def _gemm(call: Call) -> Value:
    left, right = (
        moved(value, np.transpose) if call.attributes.get(flag) else value
        for value, flag in zip(call.inputs[:2], ("transA", "transB"), strict=True)
    )
    product = as_signal(_matrix_product(call._replace(inputs=[left, right])))
    product = product.scaled(call.attributes.get("alpha", 1.0))
    if len(call.inputs) < 3 or call.inputs[2] is None:
        return product
    return added(product, call.inputs[2], call.attributes.get("beta", 1.0))


def window_of(call: Call, kernel: Shape) -> Window:
    batch, _, *sides = call.inputs[0].shape
    if batch != 1:
        raise sl.UnsupportedError("Its first axis is not the batch. Put the channels second.")
    axes, attributes = len(sides), call.attributes

    def listed(key: str, low: int, count: int) -> Shape:
        return tuple(
            whole_numbers(attributes.get(key, [low] * count), f"Its {key}", low, 2**31).tolist()
        )

    geometry = (
        tuple(sides),
        checked_shape(kernel),
        listed("strides", 1, axes),
        listed("dilations", 1, axes),
    )
    if (mode := attributes.get("auto_pad", "")).startswith("SAME"):
        same = Window.same(*geometry)
        return same if mode == "SAME_UPPER" else replace(same, before=same.after, after=same.before)
    pads = listed("pads", 0, 2 * axes)
    window = Window(*geometry, pads[:axes], pads[axes:])
    return window.overhanging() if attributes.get("ceil_mode") else window


def _convolution(call: Call) -> Value:
    x, weight = as_signal(call.inputs[0]), _weights(call, 1)
    window, groups = (
        window_of(call, weight.shape[2:]),
        whole_number(call.attributes.get("group", 1), "Its group", 1),
    )
    shape = (1, *window.convolved(weight.shape, x.shape[1], groups))
    bias = real_numbers(call.constant(2, "", np.zeros(len(weight))), "A bias")
    result = x.mapped(window.convolution(weight, x.shape[1], groups), shape)
    return result.plus(np.repeat(bias, math.prod(shape[2:])))


def _average_pool(call: Call) -> Value:
    x = as_signal(call.inputs[0])
    window = window_of(call, call.attributes.get("kernel_shape", x.shape[2:]))
    counted = window.over_padding() if call.attributes.get("count_include_pad") else window
    counts = np.tile(np.maximum((counted.taps() >= 0).sum(axis=1), 1), x.shape[1])
    return x.mapped(window.sums(x.shape[1]), (*x.shape[:2], *window.output)).scaled(1 / counts)


def _reduce(call: Call, *, mean: bool) -> Value:
    x, axes = as_signal(call.inputs[0]), call.constant(1, "axes")
    if axes is None or 0 in (axes := np.mod(axes, len(x.shape)).tolist()):
        raise sl.UnsupportedError("It reduces over the batch. Give it the other axes.")
    kept = tuple(1 if axis in axes else side for axis, side in enumerate(x.shape))
    size = math.prod(kept)
    rows = np.broadcast_to(np.arange(size).reshape(kept), x.shape).ravel()
    weights = np.full(x.size, size / x.size if mean else 1.0)
    dropped = tuple(side for axis, side in enumerate(x.shape) if axis not in axes)
    matrix = sparse.csr_array((weights, (rows, np.arange(x.size))))
    return x.mapped(matrix, kept if call.attributes.get("keepdims", 1) else dropped)


def _normalise(call: Call) -> Value:
    x = as_signal(call.inputs[0])
    scale, bias, mean, variance = (_weights(call, place) for place in range(1, 5))
    factor = scale / np.sqrt(variance + call.attributes.get("epsilon", 1e-5))
    area = math.prod(x.shape[2:])
    return x.scaled(np.repeat(factor, area)).plus(np.repeat(bias - mean * factor, area))


def _shape(call: Call) -> Value:
    cut = slice(call.attributes.get("start"), call.attributes.get("end"))
    return np.array(call.inputs[0].shape, np.int64)[cut]


def _filled(call: Call) -> Value:
    value = np.asarray(call.attributes.get("value", 0.0))
    return np.full(checked_shape(call.constant(0)), value.item(), value.dtype)


LINEAR: dict[str, Callable[[Call], Value]] = {
    "Gemm": _gemm,
    "MatMul": _matrix_product,
    "Conv": _convolution,
    "BatchNormalization": _normalise,
    "AveragePool": _average_pool,
    "GlobalAveragePool": _average_pool,
    "ReduceMean": lambda call: _reduce(call, mean=True),
    "ReduceSum": lambda call: _reduce(call, mean=False),
    "Add": lambda call: added(*call.inputs),
    "Sub": lambda call: added(call.inputs[0], call.inputs[1], -1.0),
    "Neg": lambda call: added(np.zeros((), np.int64), call.inputs[0], -1.0),
    "Mul": _multiply,
    "Div": _divide,
    "Concat": concatenate,
    "Pad": lambda call: pad(as_signal(call.inputs[0]), call),
    "Constant": lambda call: np.asarray(*call.attributes.values()),
    "ConstantOfShape": _filled,
    "Shape": _shape,
}
