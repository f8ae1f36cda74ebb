"""From a network to a circuit.

A synapse takes at least a tick, so each population runs some ticks behind the input: its step s is
tick s + `ticks[name]`. Synapses make up the difference between their two ends.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import Ints
from spikeloom_exchange._layers import onset, origin
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.signals import Signal, Source, Timer
from spikeloom_exchange._stored import SIDES, restored_ports

_TIMERS = {
    Timer.CLOCK: {"threshold": 0.0, "bias": 1.0},
    Timer.START: {"threshold": 0.0, "potential": 1.0},
}


@dataclass(frozen=True)
class Lowered:
    circuit: sl.Circuit
    ids: Mapping[str, Ints]
    ticks: Mapping[str, int]


def lowered(network: Network, ticks: Mapping[str, int]) -> Lowered:
    """Number the inputs first, then the populations, then any timers. Each is named as a brick."""
    circuit, ids = sl.Circuit(), {}
    populations = _timed(network, ticks)
    for name, population in populations.items():
        ids[name] = _add(circuit, population, name)
    _connect(circuit, populations, ids, ticks)
    return Lowered(circuit, ids, ticks)


def restored(network: Network) -> sl.Circuit | None:
    """Return the circuit that the network was made from, if it still fits what was noted."""
    if network.origin is None or not (places := origin.placed(network)):
        return None
    (ids, ticks), circuit = places, sl.Circuit()
    populations, models = _timed(network, ticks), sl.installed().neuron_models
    kinds = sorted({each.model for each in populations.values()})
    order = np.argsort(np.concatenate([ids[name] for name in populations]))
    kind = np.concatenate([[kinds.index(p.model)] * p.size for p in populations.values()])[order]
    columns = {
        key: np.concatenate([each[key] for each in populations.values()])[order]
        for key in models["extended_lif"].parameters
    }
    for rows, labels in origin.labelled_runs(network.origin, kind):
        model = kinds[kind[rows.start]]
        values: dict[str, Any] = {key: columns[key][rows] for key in models[model].parameters}
        circuit.add(model, rows.stop - rows.start, **labels, **values)
    _connect(circuit, populations, ids, ticks)
    vars(circuit).update(restored_ports(network.origin))
    for side in SIDES:
        for name, port in getattr(circuit, side).items():
            if port.neurons.max(initial=0) >= circuit.neuron_count:
                raise sl.FileError(f"The port {name!r} has neurons that it lacks. Export it again.")
    return circuit


def to_circuit(network: Network, runner: str) -> sl.Circuit:
    """Return the circuit, with a stream for each input and output. `runner` runs any network."""
    if link := network.real_link():
        raise sl.UnsupportedError(
            f"{link[0]!r} sends its potentials to {link[1]!r}, but a circuit's synapses carry only "
            f"spikes. Run it with {runner}, which passes them on."
        )
    if (circuit := restored(network)) is not None:
        return circuit
    if (ticks := network.earliest_ticks()) is None:
        network = _with_slower_loops(network, runner)
        ticks = network.earliest_ticks()
        assert ticks is not None
    made = lowered(network, ticks)
    for name, shape in network.inputs.items():
        made.circuit.inputs[name] = sl.Terminal(sl.Raster(shape=shape), made.ids[name])
    for name, signal in network.outputs.items():
        _add_output(made, network, name, signal, runner)
    return made.circuit


def _timed(network: Network, ticks: Mapping[str, int]) -> dict[str, Population]:
    inputs = {name: Population("lif", {}, Signal(shape)) for name, shape in network.inputs.items()}
    return inputs | {
        name: onset.waiting(population) if ticks[name] else onset.immediate(population)
        for name, population in network.populations.items()
    }


def _add(circuit: sl.Circuit, population: Population, brick: str) -> Ints:
    names = sl.installed().neuron_models[population.model].parameters
    values: dict[str, Any] = {key: population[key] for key in names}
    return circuit.add(population.model, population.size, brick=brick, **values)


def _connect(
    circuit: sl.Circuit,
    populations: Mapping[str, Population],
    ids: Mapping[str, Ints],
    ticks: Mapping[str, int],
) -> None:
    senders: dict[Source, Ints] = dict(ids.items())
    for name, population in populations.items():
        for (source, steps), matrix in population.drive.links.items():
            entries = matrix.tocoo()
            if not (kept := entries.data != 0).any():
                continue
            if isinstance(source, Timer) and source not in senders:
                timer = Population("lif", _TIMERS[source], Signal((1,)))
                senders[source] = _add(circuit, timer, source.value)
            delay = ticks[name] - (ticks[source] if isinstance(source, str) else 0) + steps
            pre, post = senders[source][entries.col[kept]], ids[name][entries.row[kept]]
            circuit.connect(pre, post, entries.data[kept], delay)


def _add_output(made: Lowered, network: Network, name: str, signal: Signal, runner: str) -> None:
    """An output is a port if it is some neurons' spikes as they are, at most delayed."""
    circuit, links = made.circuit, signal.links
    real = [s for s in signal.sources if s in network.populations]
    real = [s for s in real if not network.populations[s].spiking]
    picks = sum(np.diff(matrix.indptr) for matrix in links.values())
    plain = all(isinstance(s, str) and (m.data == 1).all() for (s, _), m in links.items())
    if real or not plain or not np.all(picks == 1):
        sl.warn(
            f"The output {name!r} is real-valued, so the circuit has no port for it. "
            f"{runner} returns it."
        )
        return
    neurons, starts = np.zeros((2, signal.size), np.int64)
    for (source, steps), matrix in links.items():
        entries = matrix.tocoo()
        neurons[entries.row] = made.ids[str(source)][entries.col]
        starts[entries.row] = made.ticks[str(source)] - steps
    start = int(starts.max())
    if start < 0 or (starts != start).any() or any(steps for _, steps in links):
        start = max(start, 0) + 1
        relays = circuit.add("lif", signal.size, threshold=0.5, brick=name)
        circuit.connect(neurons, relays, delay=start - starts)
        neurons = relays
    circuit.outputs[name] = sl.Terminal(sl.Raster(shape=signal.shape), neurons, start)


def _with_slower_loops(network: Network, runner: str) -> Network:
    """Delay the links that close loops until each has a step for every population on it."""
    ticks, slowed = dict.fromkeys(network.inputs, 0), dict(network.populations)
    for name in network.order():
        feeding = network.graph.in_edges(name, data="delay")
        ticks[name] = max([1, *(ticks[a] + 1 - d for a, _, d in feeding if a in ticks)])
    for source, name, delay in network.graph.edges(data="delay"):
        if (lacking := ticks[source] + 1 - ticks[name] - delay) > 0:
            drive = slowed[name].drive
            links = {(s, d + lacking * (s == source)): m for (s, d), m in drive.links.items()}
            slowed[name] = replace(slowed[name], drive=Signal(drive.shape, links))
            sl.warn(
                f"Every synapse on a loop takes a tick, so in the circuit {source!r} reaches "
                f"{name!r} after {delay + lacking} steps, not {delay}. {runner} is exact.",
                sl.ApproximationWarning,
            )
    return replace(network, populations=slowed)
