"""A population's ticks in ONNX: a comparison if it has no memory, and else a Scan over the rows."""

from collections.abc import Mapping

import numpy as np
import onnx
from onnx import helper

from spikeloom_exchange._layers.network import Population
from spikeloom_exchange._onnx.builder import Builder, tensor

_DOUBLE = onnx.TensorProto.DOUBLE


def spikes_of(op: Builder, name: str, population: Population, arriving: str) -> str:
    """Each parameter is stored as `name/parameter`."""
    forgets = population.model == "lif" and (population["decay"] == 1).all()
    if forgets and not (population["reset"].any() or population["potential"].any()):
        bias, threshold = (op.constant(population[k], f"{name}/{k}") for k in ("bias", "threshold"))
        return op("Cast", op("Greater", op("Add", arriving, bias), threshold), to=_DOUBLE)
    needed = ["potential", "threshold", "bias"]
    needed += ["floor"] if population.model == "relu" else ["decay", "reset"]
    if population.model == "extended_lif":
        needed += ["current", "synapse_decay", "refractory", "floor", "subtract"]
    given = {key: op.constant(population[key], f"{name}/{key}") for key in needed}
    first: dict[str, str] = {key: given[key] for key in ("potential", "current") if key in given}
    if population.model == "extended_lif":
        first["silent"] = op.constant(np.zeros(population.size))
    tick, size = Builder(f"{name}/tick"), [population.size]
    state = {key: f"{name}/tick/{key}" for key in (*first, "arriving")}
    after = _TICKS[population.model](tick, given, state)
    body = helper.make_graph(
        tick.nodes,
        f"a tick of {name}",
        [tensor(each, size) for each in state.values()],
        [tensor(each, size) for each in after],
        tick.constants,
    )
    outputs = [f"{name}/last {key}" for key in first] + [f"{name}/spikes"]
    inputs = [*first.values(), arriving]
    op.nodes.append(helper.make_node("Scan", inputs, outputs, body=body, num_scan_inputs=1))
    return outputs[-1]


def _lif(op: Builder, given: Mapping[str, str], state: Mapping[str, str]) -> list[str]:
    v = op("Add", state["potential"], op("Add", state["arriving"], given["bias"]))
    fires, leaked = (
        op("Greater", v, given["threshold"]),
        op("Mul", v, op("Sub", 1.0, given["decay"])),
    )
    return [op("Where", fires, given["reset"], leaked), op("Cast", fires, to=_DOUBLE)]


def _relu(op: Builder, given: Mapping[str, str], state: Mapping[str, str]) -> list[str]:
    v = op("Add", state["potential"], op("Add", state["arriving"], given["bias"]))
    v = op("Max", v, given["floor"])
    fires = op("GreaterOrEqual", v, given["threshold"])
    return [op("Where", fires, op("Sub", v, given["threshold"]), v), op("Cast", fires, to=_DOUBLE)]


def _extended_lif(op: Builder, given: Mapping[str, str], state: Mapping[str, str]) -> list[str]:
    current = op("Mul", state["current"], op("Sub", 1.0, given["synapse_decay"]))
    current = op("Add", current, state["arriving"])
    v = op("Max", op("Add", state["potential"], op("Add", current, given["bias"])), given["floor"])
    held, kept = op("Greater", state["silent"], 0.0), op("Sub", 1.0, given["decay"])
    fires = op("And", op("Greater", v, given["threshold"]), op("Not", held))
    left = op("Mul", op("Sub", v, op("Mul", given["subtract"], given["threshold"])), kept)
    reset = op("Where", op("Greater", given["subtract"], 0.0), left, given["reset"])
    rest = op("Where", held, state["potential"], op("Mul", v, kept))
    silent = op(
        "Where", fires, given["refractory"], op("Max", op("Sub", state["silent"], 1.0), 0.0)
    )
    return [op("Where", fires, reset, rest), current, silent, op("Cast", fires, to=_DOUBLE)]


_TICKS = {"lif": _lif, "relu": _relu, "extended_lif": _extended_lif}
