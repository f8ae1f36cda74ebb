"""Loads and runs ONNX models: ReLU ones as rates, and stepped ones and our own exactly."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import onnx

import spikeloom as sl
from spikeloom.arguments import real_numbers, whole_number
from spikeloom.cli import progress_line
from spikeloom_exchange._checks import Floats, reading
from spikeloom_exchange._layers.lowering import to_circuit
from spikeloom_exchange._layers.network import Network
from spikeloom_exchange._layers.running import checked_inputs, run_network
from spikeloom_exchange._onnx.calibration import Range, column_ranges
from spikeloom_exchange._onnx.model import read_model, traced
from spikeloom_exchange._onnx.rates import rate_circuit
from spikeloom_exchange._onnx.restoring import exported_network

_WINDOW = 256


def run_onnx(
    path: str | os.PathLike[str] | onnx.ModelProto,
    inputs: Any,
    *,
    calibration: Any = None,
    window: int = _WINDOW,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Run an ONNX model in spikes, and return an array for each of its outputs, by name.

    `inputs` has a row for each sample, or is a dict of such arrays. A ReLU model takes `window`
    ticks for each, and is scaled by the samples `calibration`, which by default are the inputs.
    """
    network = _read(path)
    tables = checked_inputs(network.inputs, inputs, "samples")
    count = len(next(iter(tables.values())))
    if not count:
        raise sl.InputError("The inputs have no samples. Give at least one row.")
    if _is_exact(network):
        flat, cost = _run_exactly(network, tables, target, seed)
    else:
        samples = tables if calibration is None else _samples(network, calibration)
        bounds = {name: column_ranges(samples[name], tables[name]) for name in tables}
        circuit = rate_circuit(network, samples, bounds, whole_number(window, "window", 1, 2**30))
        shares = {name: bounds[name].shares(table) for name, table in tables.items()}
        flat, cost = _run_rates(circuit, shares, target, seed)
    outputs = {name: flat[name].reshape(count, *s.shape) for name, s in network.outputs.items()}
    return (outputs, cost) if return_cost else outputs


def load_onnx(
    path: Path, *, calibration: Any = None, window: int = _WINDOW, bounds: Any = None
) -> sl.Circuit:
    network = _read(path)
    if _is_exact(network):
        with reading(path):
            return to_circuit(network, "spikeloom_exchange.run_onnx")
    if calibration is None:
        raise sl.InputError(
            f"{path} is imported as spike rates, which need some typical inputs to scale them. "
            "Give calibration=samples, or --calibration SAMPLES.npy."
        )
    samples = _samples(network, calibration)
    ends = None if bounds is None else real_numbers(bounds, "bounds")
    if ends is not None and (ends.shape != (2,) or ends[0] >= ends[1]):
        raise sl.InputError(
            f"bounds must be the least and the most input, as in [0,1], not {bounds}."
        )
    ranges = {name: Range.of(table if ends is None else ends) for name, table in samples.items()}
    return rate_circuit(network, samples, ranges, whole_number(window, "window", 1, 2**30))


def _read(source: Any) -> Network:
    if not isinstance(source, str | os.PathLike | onnx.ModelProto):
        raise sl.InputError(f"Expected an ONNX file's path or a ModelProto, not {source!r:.60}.")
    with reading("The ONNX model" if isinstance(source, onnx.ModelProto) else os.fspath(source)):
        model = read_model(source)
        return exported_network(model) or traced(model)


def _is_exact(network: Network) -> bool:
    return network.origin is not None or any(p.eager for p in network.populations.values())


def _samples(network: Network, calibration: Any) -> dict[str, Floats]:
    if isinstance(calibration, str | os.PathLike):
        try:
            calibration = np.lib.format.open_memmap(calibration, "r")
        except (OSError, ValueError) as error:
            raise sl.FileError(
                f"Cannot read the calibration {calibration}: {error}. Write it with numpy.save."
            ) from None
    try:
        samples = checked_inputs(network.inputs, calibration, "samples")
    except sl.InputError as error:
        raise sl.InputError(f"In the calibration: {error}") from None
    if not all(table.size for table in samples.values()):
        raise sl.InputError("The calibration has no samples. Give some typical inputs.")
    return samples


def _run_exactly(
    network: Network, tables: Mapping[str, Floats], target: str | sl.Target, seed: int
) -> tuple[dict[str, Floats], sl.Cost]:
    """An output of one of our own models may look ahead, by a negative delay."""
    count = len(next(iter(tables.values())))
    ahead = max([0, *(-delay for signal in network.outputs.values() for _, delay in signal.links)])
    sl.require_memory(8 * ahead * sum(network.sizes.values()), f"A run of {ahead:,} ticks")
    padded = {name: np.pad(table, ((0, ahead), (0, 0))) for name, table in tables.items()}
    history, cost = run_network(replace(network, outputs={}), padded, target, seed)
    return {name: s.evaluated(history, 0, count) for name, s in network.outputs.items()}, cost


def _run_rates(
    circuit: sl.Circuit, tables: Mapping[str, Floats], target: str | sl.Target, seed: int
) -> tuple[dict[str, Floats], sl.Cost]:
    machine = sl.ProgramMachine(circuit, sl.compile(circuit, target, seed=seed))
    count, idle, costs = len(next(iter(tables.values()))), machine.cost, []
    outputs = {name: np.empty((count, len(port.neurons))) for name, port in circuit.outputs.items()}
    shapes = {name: port.coding.shape for name, port in circuit.inputs.items()}
    with progress_line("sample", count) as progress:
        for row in range(count):
            result = machine.run({name: tables[name][row].reshape(shapes[name]) for name in shapes})
            for name, table in outputs.items():
                table[row] = np.ravel(result[name])
            costs.append(result.cost)
            progress(row + 1)
    return outputs, sl.Cost.total(costs, idle=idle)
