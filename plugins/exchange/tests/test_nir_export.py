import json

import nir
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from plugins.exchange.tests.plain_nir import evaluate
from plugins.exchange.tests.specimens import (
    TWO_LAYERS_INPUT,
    fugu_cases,
    random_circuit,
    raster,
    spikes_of,
    two_layers,
)
from spikeloom_exchange import run_nir


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    return tmp_path_factory.mktemp("nir") / "net.nir"


def closing_edges(graph):
    """Those by which a population feeds itself, since we write no other loop."""
    return [(a, b) for a, b in graph.edges if b.startswith(f"{a}.") and b != f"{a}.flat"]


def test_scalar_parameters_get_shapes_that_pass_the_type_checks(path):
    circuit = sl.Circuit()
    x, y = circuit.add("lif", 3), circuit.add("lif", 5, threshold=2.0, decay=0.25)
    circuit.connect(x[:, None], y, 0.5)
    sl.save(circuit, path, dt=1e-3)
    layer = nir.read(path, type_check=True).nodes["layer1"]
    assert (layer.v_threshold.tolist(), layer.tau.tolist()) == ([2.0] * 5, [4e-3] * 5)


@settings(max_examples=12)
@given(st.integers(0, 999), st.booleans(), st.sampled_from([1e-4, 3e-3, 1.0]), st.booleans())
def test_a_round_trip_keeps_every_spike(path, seed, loops, dt, currents):
    models = ["lif", "extended_lif"][: 1 + currents]
    options = {"synapse_decay": [0.5, 0.25], "current": [0, 0.5]}
    circuit, forced = random_circuit(seed, loops=loops, models=models, size=8, **options)
    sl.save(circuit, path, dt=dt)
    assert spikes_of(sl.load(path), forced, count=11) == spikes_of(circuit, forced)


@pytest.mark.parametrize("models", [["lif"], ["lif", "extended_lif"]])
def test_the_graph_alone_gives_our_spikes_by_nirs_equations(path, models):
    circuit, forced = random_circuit(5, models=models, synapse_decay=[0.5], current=[0.25])
    sl.save(circuit, path, dt=0.5)
    graph, ours = nir.read(path), raster(spikes_of(circuit, forced), 40, 17)
    ids = json.loads(graph.metadata["spikeloom"])["neurons"]
    plain = evaluate(graph, ours[:, ids["input"]], 0.5, closing=closing_edges(graph))
    graph.metadata = {}
    again = run_nir(graph, ours[:, ids.pop("input")], 0.5)
    for name, members in ids.items():
        assert np.array_equal(plain[name], ours[:, members])
        assert np.array_equal(again[name], ours[:, members])


def test_fugus_cases_survive_a_round_trip(path, data):
    for circuit, ticks, forced, spikes in fugu_cases(data):
        sl.save(circuit, path)
        assert spikes_of(sl.load(path), forced, ticks) == spikes


def test_ports_and_labels_come_back_and_layers_need_no_delay(path):
    circuit = two_layers()
    sl.save(circuit, path)
    kinds = sorted(type(node).__name__ for node in nir.read(path).nodes.values())
    assert kinds == ["Input", "LIF", "LIF", "Linear", "Linear", "Output"]
    assert run_nir(path, TWO_LAYERS_INPUT)["net.out"].ravel().tolist() == [1, 0, 1, 0, 0, 1]
    back = sl.load(path)
    assert sl.run(back, {"x": TWO_LAYERS_INPUT})["y"] == 3
    for key in ("name", "brick", "position"):
        assert dict(back.to_networkx().nodes(key)) == dict(circuit.to_networkx().nodes(key))


def test_an_imported_network_exports_in_its_own_steps(path, data):
    source = data / "nir/braille/braille_noDelay_noBias_subtract.nir"
    sample = np.load(data / "nir/braille/input_sample0.npy")
    with pytest.warns(sl.SpikeloomWarning, match="other tools must be told"):
        sl.save(sl.load(source, dt=1e-4, reset="subtract"), path)
    before, after = run_nir(source, sample, 1e-4, reset="subtract"), run_nir(path, sample)
    assert all(np.array_equal(after[name], spikes) for name, spikes in before.items())


def test_relu_neurons_and_circuits_without_input_keep_their_spikes(path):
    circuit = sl.Circuit()
    circuit.connect(circuit.add("relu", bias=0.25), circuit.add("relu", threshold=2), 3)
    with pytest.warns(sl.SpikeloomWarning, match="subtraction"):
        sl.save(circuit, path)
    assert spikes_of(sl.load(path), None) == spikes_of(circuit, None)


@pytest.mark.parametrize(
    ("model", "parameters", "message"),
    [
        ("poisson", {}, "has the model 'poisson'"),
        ("lif", {"p": 0.5}, "fires at random"),
        ("extended_lif", {"refractory": 2}, "has a refractory time"),
        ("relu", {"floor": 0}, "has a floor"),
    ],
)
def test_what_nir_lacks_is_named_and_nothing_is_written(tmp_path, model, parameters, message):
    circuit = two_layers()
    circuit.add(model, brick="odd", **parameters)
    with pytest.raises(sl.UnsupportedError, match=f"Neuron 6 of 'odd' {message}"):
        sl.save(circuit, tmp_path / "net.nir")
    assert not list(tmp_path.iterdir())


def test_learning_is_refused(path):
    circuit = two_layers()
    circuit.connect(0, 3, rule="pair_stdp")
    with pytest.raises(sl.UnsupportedError, match=r"has a learning rule.*frozen"):
        sl.save(circuit, path)
