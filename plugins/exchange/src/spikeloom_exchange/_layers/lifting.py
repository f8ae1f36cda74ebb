"""From a circuit to a network: neurons are gathered in populations, with no loop between two."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import connected_components

import spikeloom as sl
from spikeloom_exchange._checks import Floats, Ints, refuse_learning, refuse_neurons
from spikeloom_exchange._layers import origin
from spikeloom_exchange._layers.network import Network, Population, simplest
from spikeloom_exchange._layers.signals import Link, Signal

_MODELS = ("lif", "extended_lif", "relu")
_RESETS, _SUBTRACTS, _RELU = range(3)
_DEEPEST = 64  # Where loops are allowed, the layers from here on are one population.
_MANY_LINKS, _FEW_WEIGHTS = 32, 2**20  # So is all of a small circuit with many links.


@dataclass(frozen=True)
class Lifted:
    network: Network
    ids: Mapping[str, Ints]
    ticks: Mapping[str, int]
    """The tick of each input's and population's step 0."""
    late: Mapping[str, int]
    """The step on which each output's window opens."""


def parameter_table(circuit: sl.Circuit, format_name: str) -> dict[str, Floats]:
    """Return each neuron's parameters as those of `extended_lif`, if it is certain and one."""
    refuse_learning(circuit, format_name)
    neurons, remedy = circuit.neurons, "Use lif, or save the circuit as .loom or .graphml."
    for model in neurons.model.used():
        if model not in _MODELS:
            wrong = neurons.model.index == neurons.model.values.index(model)
            fault = f"has the model {model!r}, which {format_name} lacks"
            refuse_neurons(circuit, wrong, fault, remedy)
    table = {}
    for name, default in sl.installed().neuron_models["extended_lif"].defaults.items():
        column = neurons.parameters.get(name, np.full(len(neurons), np.nan))
        table[name] = np.where(np.isnan(column), default, column)
    fault = f"fires at random, which {format_name} cannot repeat"
    refuse_neurons(circuit, table["p"] < 1, fault, "Set p=1, or save it as .loom or .graphml.")
    return table


def at_rest(table: Mapping[str, Floats], relu: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Return which neurons neither fire nor change until something arrives."""
    still = (table["bias"] == 0) & (table["potential"] == 0) & (table["current"] == 0)
    silent = np.where(relu, table["threshold"] > 0, table["threshold"] >= 0)
    return still & silent & (table["floor"] <= 0)  # type: ignore[no-any-return]


def lifted(circuit: sl.Circuit, format_name: str, *, loops: bool) -> Lifted:
    """In a bare circuit a step is a tick. With ports, steps count from the inputs' windows."""
    if not circuit.neuron_count:
        raise sl.UnsupportedError(f"{format_name} cannot hold an empty circuit. Add neurons.")
    table = parameter_table(circuit, format_name)
    family = np.where(table["subtract"] > 0, _SUBTRACTS, _RESETS)
    family[circuit.neurons.model.rows("relu")] = _RELU
    resting, taken = at_rest(table, family == _RELU), set(circuit.outputs)
    inputs = _inputs(circuit, resting, taken)
    ids = inputs | _populations(circuit, inputs, family, taken, format_name, loops)
    names, (group, place) = list(ids), np.zeros((2, circuit.neuron_count), np.int64)
    for number, members in enumerate(ids.values()):
        group[members], place[members] = number, np.arange(len(members))

    arriving: dict[str, dict[tuple[str, int], Any]] = {name: {} for name in ids}
    synapses = circuit.synapses
    for (post, pre, delay), rows in _runs(
        group[synapses.post], group[synapses.pre], synapses.delay
    ):
        entries = synapses.weight[rows], (place[synapses.post[rows]], place[synapses.pre[rows]])
        shape = len(ids[names[post]]), len(ids[names[pre]])
        arriving[names[post]][names[pre], delay] = sparse.csr_array(entries, shape)

    network, ticks = Network(), {}
    ports = [port for port in circuit.inputs.values() if len(port.neurons)]
    for number, (name, members) in enumerate(inputs.items()):
        network.inputs[name] = _shape(ports[number]) if ports else (len(members),)
        ticks[name] = ports[number].start if ports else 0
    for name in names[len(inputs) :]:
        members, links = ids[name], arriving[name]
        first = min((ticks[source] + d for source, d in links if source != name), default=0)
        ticks[name] = first if circuit.outputs and resting[members].all() else 0
        drive = Signal(
            (len(members),), {(s, ticks[s] + d - ticks[name]): m for (s, d), m in links.items()}
        )
        values = {key: column[members] for key, column in table.items()}
        relu = family[members[0]] == _RELU
        network.populations[name] = (
            Population("relu", values, drive) if relu else simplest(values, drive)
        )

    late = {}
    for name, port in circuit.outputs.items():
        if len(port.neurons):
            sources = [names[number] for number in np.unique(group[port.neurons])]
            first = min(port.start, *(ticks[source] for source in sources))
            picks: dict[Link, Any] = {}
            for (number,), rows in _runs(group[port.neurons]):
                source, lines = names[number], (rows, place[port.neurons[rows]])
                shape = len(port.neurons), len(ids[source])
                picks[source, ticks[source] - first] = sparse.csr_array(
                    (np.ones(len(rows)), lines), shape
                )
            network.outputs[name], late[name] = Signal(_shape(port), picks), port.start - first
    network.origin = origin.noted(circuit, ids, ticks)
    return Lifted(network, ids, ticks, late)


def unused(name: str, taken: Collection[str]) -> str:
    """Return `name`, with a number if it is taken."""
    candidate, number = name, 1
    while candidate in taken:
        candidate = f"{name}_{(number := number + 1)}"
    return candidate


def plain_name(name: str) -> str:
    """HDF5 takes a slash for a folder, and neither format takes every character."""
    text = "".join(c if c.isprintable() else "_" for c in name.replace("/", "."))
    return f"_{text}" if text in ("", ".", "metadata") else text


def _claim(name: str, taken: set[str]) -> str:
    taken.add(free := unused(plain_name(name), taken))
    return free


def _shape(port: sl.Terminal) -> tuple[int, ...]:
    shape = port.coding.shape
    return shape if shape and port.coding.elements == len(port.neurons) else (len(port.neurons),)


def _runs(*keys: NDArray[Any]) -> Iterator[tuple[list[int], Ints]]:
    """Yield each distinct row of these columns, in order, with the places that have it."""
    if len(keys[0]):
        order = np.lexsort(keys[::-1])
        edges = np.flatnonzero(np.any([np.diff(key[order]) for key in keys], axis=0)) + 1
        for rows in np.split(order, edges):
            yield [int(key[rows[0]]) for key in keys], rows


def _inputs(circuit: sl.Circuit, resting: NDArray[np.bool_], taken: set[str]) -> dict[str, Ints]:
    """Without ports, the inputs are the neurons that can fire only if forced."""
    sources = resting & (np.bincount(circuit.synapses.post, minlength=len(resting)) == 0)
    ports = {name: port.neurons for name, port in circuit.inputs.items() if len(port.neurons)}
    if not ports:
        return {_claim("input", taken): np.flatnonzero(sources)} if sources.any() else {}
    uses = np.bincount(np.concatenate(list(ports.values())), minlength=len(resting))
    fault = "is an input, but can also fire by itself or is on two lines"
    remedy = "Give the port neurons of its own, with no bias and no synapses into them."
    refuse_neurons(circuit, uses > sources, fault, remedy)
    return {_claim(name, taken): members for name, members in ports.items()}


def _populations(
    circuit: sl.Circuit,
    inputs: Mapping[str, Ints],
    family: Ints,
    taken: set[str],
    format_name: str,
    loops: bool,
) -> dict[str, Ints]:
    """A population is a brick if the bricks form no loop, and else a layer. Feeders come first."""
    inner, labels = np.ones(circuit.neuron_count, bool), circuit.neurons.brick
    for members in inputs.values():
        inner[members] = False
    synapses, rows = circuit.synapses, np.flatnonzero(inner)
    pre, post = synapses.pre[inner[synapses.pre]], synapses.post[inner[synapses.pre]]
    if all(labels.take(rows).used()):
        part = labels.index * 3 + family
        depth, loop = _depths(part[pre], part[post], 3 * len(labels.values))
        if len(set(loop)) == len(loop) and (loops or (part[pre] != part[post]).all()):
            return {
                _claim(labels.values[number // 3] or "", taken): rows[members]
                for (_, number), members in _runs(depth[part[rows]], part[rows])
            }
    depth, loop = _depths(pre, post, circuit.neuron_count)
    looped = np.zeros(circuit.neuron_count, bool)
    looped[post[(loop[pre] == loop[post]) & ((family[pre] != family[post]) | (not loops))]] = True
    if loops:
        fault = "is on a loop whose neurons reset in different ways"
        refuse_neurons(circuit, looped, fault, "Give them one rule, or save it as .loom.")
    fault = f"is on a loop, but {format_name} gets only feed-forward circuits"
    refuse_neurons(circuit, looped, fault, "Save it as .nir, which has loops.")
    if loops and len(np.unique(family[rows])) == 1:
        links = _runs(depth[synapses.pre], depth[synapses.post], synapses.delay)
        merged = len(rows) ** 2 * len(np.unique(synapses.delay))
        tangled = merged <= _FEW_WEIGHTS and len(list(links)) > _MANY_LINKS
        depth = np.minimum(depth, 0 if tangled else _DEEPEST)
    return {
        _claim(f"layer{layer + 1}", taken): rows[members]
        for (layer, _), members in _runs(depth[rows], family[rows])
    }


def _depths(pre: NDArray[Any], post: NDArray[Any], count: int) -> tuple[Ints, Ints]:
    """Return the longest path to each vertex, where a loop counts as one, and each one's loop."""
    graph = sparse.csr_array((np.ones(len(pre), bool), (pre, post)), (count, count))
    loops, loop = connected_components(graph, connection="strong")
    between = loop[pre] != loop[post]
    edges = np.ones(between.sum(), bool), (loop[pre[between]], loop[post[between]])
    onward = sparse.csr_array(edges, (loops, loops))
    waiting, depth = np.bincount(onward.indices, minlength=loops), np.zeros(loops, np.int64)
    ready, layer = np.flatnonzero(waiting == 0), 0
    while len(ready):
        depth[ready], layer = layer, layer + 1
        reached, counts = np.unique(onward[ready].indices, return_counts=True)
        waiting[reached] -= counts
        ready = reached[waiting[reached] == 0]
    return depth[loop], loop
