"""A few words for writing ONNX graphs."""

from typing import Any

import numpy as np
import onnx
from onnx import helper


class Builder:
    """Its tensors' names have a slash, which those of inputs and outputs never do."""

    def __init__(self, prefix: str) -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []
        self._prefix = prefix

    def __call__(self, operator: str, *inputs: Any, name: str = "", **attributes: Any) -> str:
        """Add a node and return its output. An input that is not a name becomes a constant."""
        names = [each if isinstance(each, str) else self.constant(each) for each in inputs]
        name = name or f"{self._prefix}/{operator}{len(self.nodes)}"
        self.nodes.append(helper.make_node(operator, names, [name], **attributes))
        return name

    def constant(self, values: Any, name: str = "") -> str:
        array = np.asarray(values)
        array = array.astype(np.int64 if array.dtype.kind in "iu" else np.float64)
        name = name or f"{self._prefix}/constant{len(self.constants)}"
        self.constants.append(onnx.numpy_helper.from_array(array, name))
        return name


def tensor(name: str, shape: Any, kind: int = onnx.TensorProto.DOUBLE) -> onnx.ValueInfoProto:
    return helper.make_tensor_value_info(name, kind, shape)
