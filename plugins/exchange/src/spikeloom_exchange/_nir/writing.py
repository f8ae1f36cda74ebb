"""Writes a circuit as a NIR graph that passes NIR's type checks."""

import io
import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import nir
import numpy as np
from scipy import sparse

import spikeloom as sl
from spikeloom.arguments import positive_number
from spikeloom_exchange._checks import Floats, Shape, refuse_neurons
from spikeloom_exchange._layers.lifting import lifted, parameter_table, plain_name, unused
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.onset import past_the_current
from spikeloom_exchange._layers.signals import Matrix, Signal, Timer, dense
from spikeloom_exchange._stored import KEY

_NO_LEAK = 2.0**-60  # 1 minus this is 1, so a LIF node can hold neurons that do not leak.
_NEVER_AGAIN = -1e30
_COPIES = 5  # NIR copies each array as it writes, and the file is one more.


def save_nir(circuit: sl.Circuit, path: Path, *, dt: float = 1e-4) -> None:
    dt = positive_number(dt, "dt")
    _refuse(circuit)
    made = lifted(circuit, "NIR", loops=True)
    writer = _Writer(made.network, dt)
    size = sum(m.shape[0] * m.shape[1] for s in writer.signals for m in s.links.values())
    remedy = "Save a large sparse circuit as .loom or .graphml."
    sl.require_memory(8 * _COPIES * size, f"NIR's dense matrices of {size:,} weights", remedy)
    # HDF5 crashes the process if the disk fills under it, so it writes to memory.
    nir.write(content := io.BytesIO(), writer.graph())
    path.write_bytes(content.getbuffer())
    if subtracting := writer.notes["subtracting"]:
        sl.warn(
            f"NIR cannot state that {subtracting[0]!r} resets by subtraction. The file notes it "
            "for spikeloom, but other tools must be told."
        )
    for name, steps in made.late.items():
        if steps:
            sl.warn(f"In other tools, the window of the output {name!r} opens on step {steps}.")


def _refuse(circuit: sl.Circuit) -> None:
    table, remedy = parameter_table(circuit, "NIR"), "Remove that, or save it as .loom or .graphml."
    subtracts = table["subtract"] > 0
    for wrong, feature in (
        (table["refractory"] > 0, "a refractory time"),
        (table["floor"] > -np.inf, "a floor"),
        (subtracts & (table["subtract"] != 1), "a reset that subtracts a part of its threshold"),
        (subtracts & (table["threshold"] < 0), "a reset that subtracts a threshold below 0"),
    ):
        refuse_neurons(circuit, wrong, f"has {feature}, which NIR lacks", remedy)


class _Writer:
    def __init__(self, network: Network, dt: float) -> None:
        self._network, self._dt = network, dt
        self._nodes: dict[str, Any] = {}
        self._edges: list[tuple[str, str]] = []
        self._taken = set(network.sizes)
        self._flat: dict[str, str] = {}
        self._populations = {name: _from_rest(name, p) for name, p in network.populations.items()}
        self.notes: dict[str, Any] = {**(network.origin or {}), "dt": dt, "subtracting": []}
        self.signals = [each.drive for each in self._populations.values()]

    def graph(self) -> nir.NIRGraph:
        network = self._network
        for name, shape in network.inputs.items():
            self._nodes[name] = nir.Input(np.array(shape))
            if len(shape) > 1:
                self._flat[name] = self._add(f"{name}.flat", nir.Flatten(np.array(shape), 0), name)
        if not network.inputs:
            self.notes["filler"] = self._add("input", nir.Input(np.array([1])))
        for name, population in self._populations.items():
            self._nodes[name] = _neurons(population, self._dt)
            if population.model == "relu" or population["subtract"].any():
                self.notes["subtracting"].append(name)
            self._feed(name, population.drive, _bias_is_input(population) * population["bias"])
        for name, signal in network.outputs.items():
            output = self._add(plain_name(name), nir.Output(np.array([signal.size])))
            for (source, steps), matrix in signal.links.items():
                self._edges.append((self._mapped(str(source), output, steps, matrix), output))
        for name, size in network.sizes.items():
            if not network.outputs and set(network.graph.successors(name)) <= {name}:
                self._add("output", nir.Output(np.array([size])), self._flat.get(name, name))
        return nir.NIRGraph(self._nodes, self._edges, {KEY: json.dumps(self.notes)})

    def _feed(self, name: str, drive: Signal, bias: Floats) -> None:
        """The bias goes on a forward edge, which every tool runs from the first step."""
        links = {(self._source(s), d): matrix for (s, d), matrix in drive.links.items()}
        if all(source == name for source, _ in links):
            first, size = self._first_input()
            links[first, 0] = sparse.csr_array((drive.size, size))
        for (source, steps), matrix in links.items():
            carried = bias if source != name and bias.any() else None
            bias = bias if carried is None else np.zeros(1)
            # The edge that closes a loop takes a step by itself.
            last = self._mapped(source, name, steps - (source == name), matrix, carried, True)
            self._edges.append((last, name))

    def _mapped(
        self,
        source: str,
        name: str,
        steps: int,
        matrix: Matrix,
        bias: Floats | None = None,
        always: bool = False,
    ) -> str:
        last, (rows, columns) = self._flat.get(source, source), matrix.shape
        if steps:
            last = self._add(f"{name}.delay", nir.Delay(np.full(columns, steps * self._dt)), last)
        if not always and rows == columns and not (matrix != sparse.eye_array(rows)).nnz:
            return last
        weight = dense(matrix, _COPIES)
        node = nir.Linear(weight) if bias is None else nir.Affine(weight, np.array(bias))
        return self._add(f"{name}.weights", node, last)

    def _source(self, source: str | Timer) -> str:
        """NIR has no first potential, so a neuron that fires once, on step 0, gives it."""
        if isinstance(source, str):
            return source
        if "start" not in self.notes:
            one = np.ones(1)
            node = nir.IF(one / self._dt, one / 2, one * _NEVER_AGAIN)
            self.notes["start"] = self._add("start", node)
            self._feed(self.notes["start"], Signal((1,)), one)
        return str(self.notes["start"])

    def _first_input(self) -> tuple[str, int]:
        inputs: dict[str, Shape] = self._network.inputs
        name = next(iter(inputs)) if inputs else self.notes["filler"]
        return name, self._network.sizes.get(name, 1)

    def _add(self, name: str, node: Any, after: str | None = None) -> str:
        self._taken.add(name := unused(name, self._taken))
        self._nodes[name] = node
        if after is not None:
            self._edges.append((after, name))
        return name


def _from_rest(name: str, population: Population) -> Population:
    """Put in the drive what NIR has no parameter for."""
    lingers, reset = 1 - population["synapse_decay"], population["reset"]
    drive = past_the_current(population.drive, population["potential"], Timer.START, lingers)
    drive = drive.plus(population["current"] * lingers, Timer.START)
    # A neuron that leaks all would forget its v_reset, so it sends that to itself.
    forgotten = np.where((population["decay"] == 1) & (population["subtract"] == 0), reset, 0)
    for steps, values in ((1, forgotten), (2, -forgotten * lingers)):
        if values.any():
            drive += Signal(drive.shape, {(name, steps): sparse.diags_array(values, format="csr")})
    return replace(population, drive=drive)


def _bias_is_input(population: Population) -> bool:
    """Input would pass through a synaptic current, so there the bias goes in `v_leak`."""
    return bool((population["synapse_decay"] == 1).all())


def _neurons(population: Population, dt: float) -> Any:
    """Every parameter has a value for each neuron, from which NIR takes the node's shape."""
    threshold, decay = np.array(population["threshold"]), population["decay"]
    if population.model == "relu":  # It also fires at its threshold.
        threshold = np.nextafter(threshold, -np.inf).clip(0)
    zeros, leak = np.zeros(population.size), np.maximum(decay, _NO_LEAK)
    reset = np.divide(population["reset"], 1 - decay, out=zeros.copy(), where=decay < 1)
    silent = (threshold == np.inf).all() and population.model != "relu"
    fires = {} if silent else {"v_threshold": threshold, "v_reset": reset}
    if not _bias_is_input(population):
        fades = np.maximum(population["synapse_decay"], _NO_LEAK)
        kind, rest = nir.CubaLI if silent else nir.CubaLIF, population["bias"] / leak
        return kind(dt / fades, dt / leak, 1 / leak, rest, w_in=1 / fades, **fires)
    if not decay.any():
        return (nir.I if silent else nir.IF)(zeros + 1 / dt, **fires)
    return (nir.LI if silent else nir.LIF)(dt / leak, 1 / leak, zeros, **fires)
