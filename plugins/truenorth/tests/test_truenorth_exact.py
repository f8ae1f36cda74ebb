import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
import spikeloom_truenorth as tn
from spikeloom.testing import check_target

SEEDS = st.integers(0, 2**32)


def test_conformance():
    check_target("truenorth")


def assert_exact(circuit, ticks, spikes):
    """Also in two runs, which must carry on from each other."""
    target = tn.TrueNorth()
    assert sl.check(circuit, target).verdict == "exact"
    machine, compilation = sl.compile(circuit, target, threads=2), target.map(circuit)
    tn.validate(compilation.chip)
    runs = machine.run(ticks // 3, spikes=spikes), machine.run(ticks - ticks // 3)
    expected = sl.simulate(circuit, ticks, spikes=spikes)
    got = np.concatenate([run.spikes for run in runs], axis=1)
    assert np.array_equal(got, expected.spikes)
    assert machine.cost.synaptic_events == expected.cost.synaptic_events
    return expected.spikes


def random_synapses(rng, circuit, count, most, longest, hub_size):
    size = circuit.neuron_count
    pre, post = rng.integers(size, size=(2, count + 2 * hub_size))
    pre[:hub_size], post[hub_size : 2 * hub_size] = 0, size - 1
    weights = rng.integers(-most, most + 1, len(pre))
    circuit.connect(pre, post, weights, rng.integers(1, longest + 1, len(pre)))


def random_input(rng, circuit, ticks):
    return rng.integers(ticks, size=ticks), rng.integers(circuit.neuron_count, size=ticks)


@settings(max_examples=40)
@given(
    seed=SEEDS,
    size=st.sampled_from([1, 5, 40, 300]),
    most=st.sampled_from([1, 3, 20, 255]),
    longest=st.sampled_from([1, 15, 16, 40]),
    hub_size=st.sampled_from([0, 300, 700]),
)
def test_random_recurrent_integer_circuits(seed, size, most, longest, hub_size):
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    threshold, bias, potential = rng.integers(-most, most + 1, (3, size))
    circuit.add("lif", size, threshold=threshold, bias=bias * rng.integers(2), potential=potential)
    random_synapses(rng, circuit, 8 * size, most, longest, hub_size)
    assert_exact(circuit, 70, random_input(rng, circuit, 70))


@settings(max_examples=40)
@given(
    seed=SEEDS,
    most=st.sampled_from([2, 20, 255, 3000]),
    unit=st.sampled_from([1, 1 / 8, 64]),
    hub_size=st.sampled_from([0, 400]),
)
def test_resets_floors_subtraction_and_memoryless_neurons(seed, most, unit, hub_size):
    rng, whole = np.random.default_rng(seed), sl.Circuit()

    def numbers(low=-most, high=most):
        return rng.integers(low, high + 1, 4) * unit

    kinds = [
        ("lif", {"threshold": numbers() + unit / 3, "reset": numbers(), "decay": [0, 0, 1, 1]}),
        ("relu", {"threshold": numbers(1), "floor": numbers(high=0)}),
        ("relu", {"threshold": numbers(1)}),
        ("extended_lif", {"threshold": numbers(1), "subtract": 1, "reset": numbers()}),
        ("extended_lif", {"threshold": numbers(0), "floor": numbers(high=0), "reset": numbers()}),
        ("extended_lif", {"threshold": numbers(0), "floor": 0, "refractory": [0, 1, 2, 5]}),
    ]
    for kind in rng.permutation(len(kinds)):
        model, parameters = kinds[kind]
        whole.add(model, 4, bias=numbers(), potential=numbers(), **parameters)
    circuit = whole.copy()
    random_synapses(rng, whole, 120, most, 20, hub_size * (most <= 255))
    synapses = whole.synapses
    circuit.connect(synapses.pre, synapses.post, synapses.weight * unit, synapses.delay)
    assert_exact(circuit, 40, random_input(rng, circuit, 40))


def test_all_to_all_with_fan_in_and_fan_out_above_256():
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    ids = circuit.add("lif", 270, threshold=rng.integers(256, size=270), bias=40)
    shape = 270, 270
    circuit.connect(ids[:, None], ids, rng.integers(-255, 256, shape), rng.integers(1, 20, shape))
    assert len(assert_exact(circuit, 40, None).ticks) > 1000


def test_coinciding_spikes_do_not_merge():
    circuit = sl.Circuit()
    sources, (total,) = circuit.add("lif", 600), circuit.add("lif", threshold=1199)
    circuit.connect(np.tile(sources, 2), total)
    spikes = assert_exact(circuit, 9, ([2] * 600 + [5] * 599, [*sources, *sources[1:]]))
    assert spikes.ticks[spikes.neurons == total].tolist() == [3]


def test_paths_on_3000_nodes_with_hubs(command, tmp_path):
    graph, rng = nx.barabasi_albert_graph(3000, 2, seed=0), np.random.default_rng(0)
    graph.add_edges_from((hub, int(n)) for hub in (1, 2) for n in rng.integers(3, 3000, 600))
    for *_, attributes in graph.edges(data=True):
        attributes["weight"] = int(rng.integers(1, 41))
    nx.write_weighted_edgelist(graph, tmp_path / "edges.csv", delimiter=",")
    options = "--source", 2999, "--target", "truenorth", "--no-header"
    status, out, err = command("paths", "edges.csv", *options)
    assert (status, "warning" in err) == (0, False)
    got = dict(np.loadtxt(out.splitlines()[1:], delimiter=","))
    assert got == nx.single_source_dijkstra_path_length(graph, 2999)


def test_leaving_the_range_is_reported():
    circuit = sl.Circuit()
    circuit.add("lif", bias=-255, potential=1, brick="sinking")
    assert "within 262,143 of its threshold" in str(sl.check(circuit, "truenorth"))
    sl.simulate(circuit, 1000, target="truenorth")
    with pytest.warns(sl.ApproximationWarning, match="tick 1028.*neuron 0 of 'sinking'"):
        sl.simulate(circuit, 1100, target="truenorth")


def test_the_stated_range_covers_a_split_neuron_s_inhibition():
    circuit = sl.Circuit()
    source, cell = circuit.add("lif", 2)
    circuit.connect(source, cell, 1)
    assert "came alone" not in str(sl.check(circuit, "truenorth"))
    sources = circuit.add("lif", 2200)
    circuit.connect(sources, cell, np.repeat([-255, 255], 1100))
    assert "even if a tick's inhibition or excitation came alone" in str(
        sl.check(circuit, "truenorth")
    )
    assert_exact(circuit, 4, (0, sources[100:-100]))
    with pytest.warns(sl.ApproximationWarning, match="tick 1, the potential of neuron 1 left"):
        sl.simulate(circuit, 4, spikes=(0, sources), target="truenorth")
