"""Reads back a model that `writing.py` made, from its tensors and our notes of what they are."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import onnx
from scipy import sparse

import spikeloom as sl
from spikeloom.arguments import whole_number, whole_numbers
from spikeloom_exchange._checks import LARGEST_WHOLE, checked_shape
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.signals import Link, Matrix, Signal
from spikeloom_exchange._onnx.writing import digest
from spikeloom_exchange._stored import KEY, require_version


def exported_network(model: onnx.ModelProto) -> Network | None:
    """Return None if the graph is not ours, or has been changed."""
    text = next((each.value for each in model.metadata_props if each.key == KEY), None)
    if text is None:
        return None
    require_version(notes := json.loads(text))
    if notes["digest"] != digest(model.graph):
        return None
    arrays = {each.name: onnx.numpy_helper.to_array(each) for each in model.graph.initializer}
    network = Network({name: checked_shape(s) for name, s in notes["shapes"].items()}, origin=notes)
    sizes = network.sizes
    for name, (kind, links) in notes["layers"].items():
        known = sl.installed().neuron_models[kind].parameters
        parameters = {"decay": 1.0 * (kind == "lif")}  # One without memory stores none.
        parameters |= {key: arrays[f"{name}/{key}"] for key in known if f"{name}/{key}" in arrays}
        sizes[name] = size = len(arrays[f"{name}/threshold"])
        drive: dict[Link, Matrix] = {
            (source, whole_number(steps, "A delay", 0, LARGEST_WHOLE)): _matrix(
                arrays, f"{name}/link{n}", size, sizes[source]
            )
            for n, (source, steps) in enumerate(links)
        }
        network.populations[name] = Population(kind, parameters, Signal((size,), drive))
    for name, (shape, links) in notes["picks"].items():
        ends = np.cumsum([0, *(sizes[source] for source, _ in links)])
        lines = sparse.eye_array(ends[-1], format="csr")[arrays[f"{name}/lines"]]
        picks = {(s, int(d)): lines[:, ends[n] : ends[n + 1]] for n, (s, d) in enumerate(links)}
        network.outputs[name] = Signal(checked_shape(shape), picks)
    return network


def _matrix(arrays: Mapping[str, Any], name: str, rows: int, columns: int) -> Matrix:
    weight = arrays[f"{name}/weight"]
    if weight.ndim == 2:
        return sparse.csr_array(weight.reshape(columns, rows).T)
    places = [whole_numbers(arrays[f"{name}/{end}"], "A neuron") for end in ("post", "pre")]
    return sparse.csr_array((weight, places), (rows, columns))
