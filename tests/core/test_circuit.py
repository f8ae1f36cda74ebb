import networkx as nx
import numpy as np
import pytest

import spikeloom as sl


@pytest.fixture
def pair():
    circuit = sl.Circuit()
    circuit.add("lif", 2)
    return circuit


def test_defaults_are_the_designs(pair):
    pair.connect(0, 1)
    parameters = {name: values[0] for name, values in pair.neurons.parameters.items()}
    assert parameters == dict(threshold=1, decay=0, bias=0, reset=0, potential=0, p=1)  # noqa: C408
    assert (pair.synapses.weight[0], pair.synapses.delay[0]) == (1, 1)


def test_arrays_broadcast_and_keep_the_order_of_connection(pair):
    pair.connect([[0], [1]], [1, 0], weight=[2, 3], delay=2**40)
    pair.connect([], [])
    pair.connect(1.0, 1, delay=4.0)
    assert pair.synapses.pre.tolist() == [0, 0, 1, 1, 1]
    assert pair.synapses.weight.tolist() == [2, 3, 2, 3, 1]
    assert pair.synapses.delay.tolist() == [2**40] * 4 + [4]


def test_circuit_keeps_its_own_copy_of_arrays(pair):
    weights = np.array([1.0, 2.0])
    pair.connect([0, 1], [1, 0], weights)
    weights[:] = np.nan
    assert pair.synapses.weight.tolist() == [1, 2]
    with pytest.raises(ValueError, match="read-only"):
        pair.synapses.post[0] = 99


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"weight": [1, np.nan]}, r"weight must be a finite number, not NaN \(at index 1\)"),
        ({"weight": np.inf}, "not inf"),
        ({"weight": "1"}, "real numbers"),
        ({"weight": 1j}, "real numbers"),
        ({"delay": 0}, "delay must be at least 1, not 0"),
        ({"delay": 1.5}, "delay must be a whole number, not 1.5"),
        ({"delay": np.nan}, "not NaN"),
        ({"delay": 2**62}, "at most"),
        ({"delay": 10**30}, "at most"),
        ({"post": 2}, "post names neuron 2, but the circuit has neurons 0 to 1"),
        ({"pre": -1}, "pre names neuron -1"),
        ({"pre": 2**32}, "names neuron 4294967296"),
        ({"pre": [True, False]}, "not booleans"),
        ({"pre": [0, 1], "weight": [1, 2, 3]}, r"shapes do not match: pre \(2,\), weight \(3,\)"),
        ({"pre": [[0], [0, 1]]}, "rectangular"),
        ({"wieght": 2}, "Did you mean 'weight'"),
        ({"rule": "stdp"}, "no installed learning rule 'stdp'"),
    ],
)
def test_bad_synapses_are_refused_whole(pair, arguments, message):
    with pytest.raises(sl.InputError, match=message):
        pair.connect(**{"pre": 0, "post": 1, **arguments})
    assert pair.synapse_count == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"threshold": np.nan}, "threshold must be a finite number, not NaN"),
        ({"decay": 1.5}, "decay must be at most 1"),
        ({"p": -0.1}, "p must be at least 0"),
        ({"bias": [1, 2]}, r"bias has shape \(2,\), but there are 3 neurons"),
        ({"treshold": 1}, "Did you mean 'threshold'"),
        ({"model": "LIF"}, "Did you mean 'lif'"),
        ({"count": -1}, "at least 0"),
        ({"count": 2.5}, "whole number"),
        ({"names": ["a"]}, "1 names for 3 neurons"),
        ({"positions": [1, 2]}, "shape"),
    ],
)
def test_bad_neurons_are_refused_whole(pair, arguments, message):
    with pytest.raises(sl.InputError, match=message):
        pair.add(**{"model": "lif", "count": 3, **arguments})
    assert pair.neuron_count == 2


def test_neurons_are_numbered_in_node_order_and_keep_their_names():
    graph = nx.DiGraph()
    graph.add_nodes_from([(5, {"bias": 1}), ("a", {"bias": 2, "colour": "red"}), ((0, 1), {})])
    graph.add_edge((0, 1), 5, delay=3, label="ignored")
    circuit = sl.Circuit.from_networkx(graph)
    assert circuit.neurons.parameters["bias"].tolist() == [1, 2, 0]
    assert circuit.neurons.names.tolist() == [5, "a", (0, 1)]
    assert (circuit.synapses.pre[0], circuit.synapses.post[0]) == (2, 0)


def test_fugus_names_are_understood():
    graph = nx.DiGraph()
    graph.add_node("a", voltage=0.5, reset_voltage=-1, leakage_constant=0.75, decay=0.9, index=(0,))
    graph.add_node("b", voltage=0.5, potential=0.25, brick="Dot-1", neuron_number=1)
    neurons = sl.Circuit.from_networkx(graph).neurons
    assert neurons.parameters["potential"].tolist() == [0.5, 0.25]
    assert neurons.parameters["reset"].tolist() == [-1, 0]
    assert neurons.parameters["decay"].tolist() == [0.25, 0]
    assert neurons.brick[1] == "Dot-1"


@pytest.mark.parametrize(
    ("node", "edge", "message"),
    [
        ({"treshold": 1}, {}, "Node 'a'.*'treshold' looks like a misspelt 'threshold'"),
        ({"Decay": 1}, {}, "misspelt 'decay'"),
        ({"thr": 1}, {}, "misspelt 'threshold'"),
        ({"reset_volt": 1}, {}, "misspelt 'reset_voltage'"),
        ({"bais": 1}, {}, "misspelt 'bias'"),
        ({"bias": np.nan}, {}, "Node 'a'.*NaN"),
        ({"reset": 1, "reset_voltage": 2}, {}, "differ"),
        ({}, {"wieght": 1}, "Edge 'a' -> 'b'.*misspelt 'weight'"),
        ({}, {"dealy": 1}, "misspelt 'delay'"),
        ({}, {"delay": 1.9}, "Edge 'a' -> 'b'.*whole number, not 1.9"),
        ({}, {"weight": [1, 2]}, "single numbers"),
    ],
)
def test_bad_attributes_name_their_node_or_edge(node, edge, message):
    graph = nx.DiGraph()
    graph.add_node("a", **node)
    graph.add_edge("a", "b", **edge)
    with pytest.raises(sl.InputError, match=message):
        sl.Circuit.from_networkx(graph)


def test_undirected_graph_is_refused():
    with pytest.raises(sl.InputError, match="to_directed"):
        sl.Circuit.from_networkx(nx.path_graph(2))


def test_new_values_are_checked_and_leave_the_circuit_alone():
    circuit = sl.Circuit()
    circuit.connect(circuit.add("lif"), circuit.add("relu"))
    other = circuit.with_values(weight=[3], decay=[0.5, 7])
    assert (other.synapses.weight[0], other.neurons.parameters["decay"][0]) == (3, 0.5)
    assert (circuit.synapses.weight[0], circuit.neurons.parameters["decay"][0]) == (1, 0)
    for bad in ({"weight": [1, 2]}, {"decay": 2}, {"decy": 0}):
        with pytest.raises(sl.InputError):
            circuit.with_values(**bad)
