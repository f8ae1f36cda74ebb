"""Reads an ONNX file, and follows one sample through its graph to get a network."""

import os
from functools import partial
from typing import Any

import numpy as np
import onnx
from google.protobuf.message import DecodeError

import spikeloom as sl
from spikeloom_exchange._checks import blaming, checked_shape
from spikeloom_exchange._layers.network import Network
from spikeloom_exchange._layers.signals import Signal
from spikeloom_exchange._onnx.activations import ACTIVATIONS, STEPS, Activations
from spikeloom_exchange._onnx.arranging import MOVES, Call, Value, as_signal, moved
from spikeloom_exchange._onnx.linear import LINEAR

_ENDINGS = ("Softmax", "LogSoftmax", "Sigmoid", "ArgMax")


def read_model(source: str | os.PathLike[str] | onnx.ModelProto) -> onnx.ModelProto:
    try:
        model = source if isinstance(source, onnx.ModelProto) else onnx.load(source, "protobuf")
    except OSError as error:
        raise sl.FileError(f"It cannot be read: {error.strerror}. Check the path.") from None
    except (DecodeError, onnx.checker.ValidationError) as error:
        raise _damaged(error) from None
    if not model.graph.output:
        raise _damaged("it has no outputs")
    return model


def traced(model: onnx.ModelProto) -> Network:
    """Return a network whose step is a sample. Its `relu` populations are not yet scaled."""
    graph, network = model.graph, Network()
    nodes, endings = _without_endings(graph)
    _refuse_unknown(nodes)
    try:
        onnx.checker.check_model(model)
    except onnx.checker.ValidationError as error:
        raise _damaged(error) from None
    values: dict[str, Any] = {each.name: _array(each) for each in graph.initializer}
    batch = 1
    for given in graph.input:
        if given.name not in values:
            with blaming(f"Input {given.name!r}"):
                batch, shape = _input_shape(given)
            network.inputs[given.name] = shape[len(shape) > 1 :]
            values[given.name] = Signal.of(given.name, shape)
    activations = Activations(network, stepped=any(node.op_type in STEPS for node in nodes))
    for node in nodes:
        with blaming(_described(node)), np.errstate(all="ignore"):
            inputs = [values[name] if name else None for name in node.input]
            attributes = {each.name: _attribute(each) for each in node.attribute}
            call = Call(node.output[0], inputs, attributes, batch)
            values[node.output[0]] = _result(node.op_type, call, activations)
    for output in graph.output:
        signal = as_signal(values[endings.get(output.name, output.name)])
        network.outputs[output.name] = signal.reshaped(signal.shape[signal.shape[:1] == (1,) :])
    if not network.inputs:
        raise _damaged("it has no inputs")
    return network


def _result(kind: str, call: Call, activations: Activations) -> Value:
    if kind in MOVES:
        return moved(call.inputs[0], partial(lambda x, move: move(x, call), move=MOVES[kind]))
    return LINEAR[kind](call) if kind in LINEAR else ACTIVATIONS[kind](activations, call)


def _without_endings(graph: onnx.GraphProto) -> tuple[list[onnx.NodeProto], dict[str, str]]:
    """Leave out last operators that keep the order of the classes. Say what stands for each."""
    kept: list[onnx.NodeProto] = []
    needed: set[str] = set()
    endings: dict[str, str] = {}
    for node in reversed(graph.node):
        if node.op_type not in (*_ENDINGS, "Identity") or needed.intersection(node.output):
            kept.append(node)
            needed.update(node.input)
            continue
        if node.op_type != "Identity":
            sl.warn(f"The last {node.op_type} is left out, so the output is what goes into it.")
        before, after = node.input[0], node.output[0]
        endings = {k: before if v == after else v for k, v in endings.items()} | {after: before}
    return kept[::-1], endings


def _refuse_unknown(nodes: list[onnx.NodeProto]) -> None:
    known = MOVES.keys() | LINEAR.keys() | ACTIVATIONS.keys()
    strange = [n for n in nodes if n.op_type not in known or n.domain not in ("", "ai.onnx")]
    if strange:
        others = sorted({node.op_type for node in strange} - {strange[0].op_type})
        more = f" Nor can {', '.join(others):.200}." if others else ""
        raise sl.UnsupportedError(
            f"{_described(strange[0])} cannot be imported.{more} Use dense, convolutional and "
            "pooling layers, with Relu or with steps such as Greater."
        )


def _described(node: onnx.NodeProto) -> str:
    name = node.name or next(iter(node.output), "")
    return f"The operator {f'{node.domain}.'.lstrip('.')}{node.op_type} ({name!r})"


def _input_shape(given: onnx.ValueInfoProto) -> tuple[int, tuple[int, ...]]:
    """Return the size that the batch axis is fixed at, or 0, and the shape of a batch of one."""
    sides = [side.dim_value for side in given.type.tensor_type.shape.dim]
    batch, sides = (sides[0], [1, *sides[1:]]) if len(sides) > 1 else (1, sides)
    if not sides or not all(sides):
        raise sl.UnsupportedError("Its shape is not fixed. Leave only the batch axis free.")
    return batch, checked_shape(sides)


def _array(tensor: onnx.TensorProto) -> Any:
    if onnx.external_data_helper.uses_external_data(tensor):
        raise sl.FileError(f"The data of {tensor.name!r} is not loaded. Give the model's path.")
    with blaming(f"The tensor {tensor.name!r}"):
        array = onnx.numpy_helper.to_array(tensor)
        return array if array.dtype.kind in "biu" else array.astype(np.float64)


def _attribute(attribute: onnx.AttributeProto) -> Any:
    value = onnx.helper.get_attribute_value(attribute)
    if isinstance(value, onnx.TensorProto):
        return _array(value)
    return value.decode() if isinstance(value, bytes) else value


def _damaged(cause: object) -> sl.FileError:
    detail = " ".join(str(cause).split())
    return sl.FileError(f"It is damaged or not an ONNX model ({detail:.160}). Export it again.")
