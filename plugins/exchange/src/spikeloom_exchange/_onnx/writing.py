"""Writes a feed-forward circuit as an ONNX model that takes and gives a row for each tick."""

import hashlib
import json
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np
import onnx
from onnx import helper
from scipy import sparse

import spikeloom as sl
from spikeloom_exchange._layers.lifting import Lifted, lifted, plain_name, unused
from spikeloom_exchange._layers.signals import Matrix, Signal, dense
from spikeloom_exchange._onnx.builder import Builder, tensor
from spikeloom_exchange._onnx.neurons import spikes_of
from spikeloom_exchange._stored import KEY

_OPSET, _IR_VERSION = 17, 8
_LARGEST_FILE = 2**31 - 2**24
_ALWAYS_DENSE = 2**14
_SPARSE = 16  # With fewer than one weight in this many, a matrix is stored as a list.
_FLOAT, _DOUBLE = onnx.TensorProto.FLOAT, onnx.TensorProto.DOUBLE


def save_onnx(circuit: sl.Circuit, path: Path) -> None:
    made = lifted(circuit, "ONNX", loops=False)
    writer = _Writer(made)
    graph = writer.graph()
    model = helper.make_model(
        graph,
        ir_version=_IR_VERSION,
        opset_imports=[helper.make_opsetid("", _OPSET)],
        producer_name="spikeloom",
        producer_version=sl.__version__,
        doc_string="Inputs and outputs are spikes, as 0 and 1, with a row for each tick.",
    )
    notes = {**(made.network.origin or {}), **writer.notes, "digest": digest(graph)}
    helper.set_model_props(model, {KEY: json.dumps(notes)})
    path.write_bytes(model.SerializeToString())


def digest(graph: onnx.GraphProto) -> str:
    return hashlib.sha256(graph.SerializeToString(deterministic=True)).hexdigest()


class _Writer:
    def __init__(self, made: Lifted) -> None:
        self._made, self._op = made, Builder("node")
        self._spikes: dict[str, str] = {}
        self._shifted: dict[tuple[str, int], str] = {}
        self._rows = ""
        self.notes: dict[str, Any] = {"shapes": made.network.inputs, "layers": {}, "picks": {}}

    def graph(self) -> onnx.GraphProto:
        network, op, taken = self._made.network, self._op, set(self._made.network.inputs)
        inputs = [tensor(name, ["ticks", *shape], _FLOAT) for name, shape in network.inputs.items()]
        if inputs:
            given = op("Shape", inputs[0].name, end=1)
        else:
            inputs, given = (
                [tensor("ticks", [], onnx.TensorProto.INT64)],
                op("Reshape", "ticks", [1]),
            )
            taken.add("ticks")
        # The run goes on until the latest output has as many rows as the inputs.
        more = max(self._made.late.values(), default=0)
        self._rows = op("Add", given, [more]) if more else given
        for name in network.inputs:
            spikes = op("Flatten", op("Cast", name, to=_DOUBLE))
            self._spikes[name] = op("Pad", spikes, [0, 0, more, 0]) if more else spikes
        for name, population in network.populations.items():
            arriving = self._arriving(name, population.drive)
            self._spikes[name] = spikes_of(op, name, population, arriving)
            self.notes["layers"][name] = [population.model, list(population.drive.links)]
        outputs = []
        for name, signal in (network.outputs or {"spikes": self._every_neuron()}).items():
            late, label = self._made.late.get(name, 0), unused(plain_name(name), taken)
            taken.add(label)
            spikes = self._picked(label, signal, late)
            if more:
                spikes = op("Slice", spikes, [late], op("Add", given, [late]), [0])
            op("Cast", op("Reshape", spikes, [0, *signal.shape]), name=label, to=_FLOAT)
            outputs.append(tensor(label, ["ticks", *signal.shape], _FLOAT))
        if sum(len(each.raw_data) for each in op.constants) > _LARGEST_FILE:
            raise sl.CapacityError("Its weights pass ONNX's limit of 2 GB. Save it as .loom.")
        return helper.make_graph(op.nodes, "circuit", inputs, outputs, op.constants)

    def _arriving(self, name: str, drive: Signal) -> str:
        parts = [
            self._product(f"{name}/link{number}", self._earlier(str(source), steps), matrix)
            for number, ((source, steps), matrix) in enumerate(drive.links.items())
        ]
        return reduce(lambda a, b: self._op("Add", a, b), parts or [self._zeros(drive.size)])

    def _product(self, name: str, spikes: str, matrix: Matrix) -> str:
        op, (rows, columns) = self._op, matrix.shape
        if rows * columns <= max(_ALWAYS_DENSE, _SPARSE * matrix.nnz):
            return op("MatMul", spikes, op.constant(dense(matrix, 4).T, f"{name}/weight"))
        entries = matrix.tocoo()
        sent = op("Gather", spikes, op.constant(entries.col, f"{name}/pre"), axis=1)
        sent = op("Mul", sent, op.constant(entries.data, f"{name}/weight"))
        places = op("Expand", op.constant(entries.row, f"{name}/post"), op("Shape", sent))
        return op("ScatterElements", self._zeros(rows), places, sent, axis=1, reduction="add")

    def _picked(self, name: str, signal: Signal, late: int) -> str:
        """Return an output, each of whose lines is one neuron."""
        op, links = self._op, [(str(source), steps) for source, steps in signal.links]
        every = op("Concat", *(self._earlier(*link) for link in links), axis=1)
        places = sparse.hstack(list(signal.links.values()), format="csr").indices
        self.notes["picks"][name] = [signal.shape, [(s, steps - late) for s, steps in links]]
        return op("Gather", every, op.constant(places, f"{name}/lines"), axis=1)

    def _every_neuron(self) -> Signal:
        count = sum(self._made.network.sizes.values())
        lines = sparse.eye_array(count, format="csc")
        return Signal((count,), {(name, 0): lines[:, ids] for name, ids in self._made.ids.items()})

    def _earlier(self, source: str, steps: int) -> str:
        op, spikes = self._op, self._spikes[source]
        if steps and (source, steps) not in self._shifted:
            silence = op("Concat", op("Min", self._rows, [steps]), [0, 0, 0], axis=0)
            self._shifted[source, steps] = op(
                "Slice", op("Pad", spikes, silence), [0], self._rows, [0]
            )
        return self._shifted.get((source, steps), spikes)

    def _zeros(self, size: int) -> str:
        return self._op("Expand", np.zeros(1), self._op("Concat", self._rows, [size], axis=0))
