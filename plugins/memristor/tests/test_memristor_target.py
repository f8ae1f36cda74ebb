"""With ideal devices, the target gives the spikes of `reference`."""

import json
import signal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.testing import CONFORMANCE_CASES, check_target, plain_run
from spikeloom_memristor import DEVICES

MODELS = {
    "lif": {"threshold": 0.7, "decay": 0.1, "bias": 0.03, "p": 0.8},
    "extended_lif": {"synapse_decay": 0.3, "refractory": 2, "decay": 0.2},
    "relu": {"bias": -0.01, "floor": -2},
    "random_threshold": {"decay": 0.1},
    "poisson": {"rate": 0.02},
    "bayesian": {"intrinsic": -3, "intrinsic_rate": 0.01, "map_offset": -4, "map_height": 3},
}
SMALL_TILES = sl.target("memristor", rows=5, columns=3)


def same(first, second):
    return all(map(np.array_equal, first, second))


def network(models, seed=0):
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    for name in models:
        circuit.add(name, 12, **MODELS[name])
    count = circuit.neuron_count
    pre, post = rng.integers(0, count, (2, 6 * count))
    circuit.connect(pre, post, rng.integers(-8, 9, len(pre)) / 8, rng.integers(1, 30, len(pre)))
    at = rng.integers(0, 300, 80), rng.integers(0, count, 80)
    return circuit, {"spikes": at, "currents": (at[0][::-1], at[1], rng.random(80))}


@pytest.mark.parametrize("target", ["memristor", SMALL_TILES], ids=["default", "small"])
@pytest.mark.parametrize("case", CONFORMANCE_CASES)
def test_conformance(case, target):
    check_target(target, case)


def test_random_fugu_cases_spike_for_spike(data):
    paths = sorted((data / "fugu").glob("random_*.json"))
    assert len(paths) == 12
    for path in paths:
        case, graph = json.loads(path.read_text()), nx.DiGraph()
        graph.add_nodes_from((node["id"], node) for node in case["nodes"])
        graph.add_edges_from((a, b, {"weight": w, "delay": d}) for a, b, w, d in case["edges"])
        circuit, forced = sl.Circuit.from_networkx(graph), np.reshape(case["inputs"], (-1, 2)).T
        run = sl.simulate(circuit, case["ticks"], spikes=forced, target="memristor")
        assert np.transpose(run.spikes).tolist() == case["spikes"], path.name


def test_paths_are_exact_on_thousands_of_nodes_with_long_edges(command, tmp_path):
    graph, rng = nx.gnm_random_graph(4000, 12_000, seed=0), np.random.default_rng(0)
    for a, b in graph.edges:
        graph.edges[a, b]["weight"] = int(rng.integers(1, 10**9))
    rows = [f"n{a},n{b},{length}" for a, b, length in graph.edges(data="weight")]
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,length", *rows]))
    status, out, err = command("paths", "edges.csv", "--source", "n0", "--target", "memristor")
    found = dict(line.split(",") for line in out.splitlines()[1:] if not line.endswith("inf"))
    expected = nx.single_source_dijkstra_path_length(graph, 0)
    assert (status, found) == (0, {f"n{node}": str(far) for node, far in expected.items()})
    assert "tiles" in err


@settings(max_examples=120)
@given(
    seed=st.integers(0, 2**32),
    kind=st.sampled_from(["eighths", "wide", "huge", "tiny", "tenths", "floats", "alike"]),
    synapses=st.integers(0, 120),
    options=st.fixed_dictionaries(
        {
            "rows": st.integers(1, 20),
            "columns": st.integers(1, 9),
            "device": st.sampled_from(list(DEVICES)),
            "levels": st.sampled_from([None, None, None, 4, 64]),
            "converter_bits": st.sampled_from([None, None, None, 3, 10]),
        }
    ),
)
def test_what_is_called_exact_has_the_bits_of_the_plain_model(seed, kind, synapses, options):
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    small, target = rng.integers(-6, 9, synapses), sl.target("memristor", **options)
    weights = {
        "eighths": small / 8,
        "wide": small * 2.0 ** rng.integers(0, 44, synapses) + rng.integers(0, 2, synapses),
        "huge": small * 2.0**700,
        "tiny": small * 2.0**-1070,
        "tenths": small / 10,
        "floats": rng.normal(size=synapses),
        "alike": np.full(synapses, np.pi),
    }[kind]
    circuit.add("lif", 14, decay=rng.choice([0, 0.3, 1], 14), bias=rng.choice([0, 0.1], 14), p=0.9)
    circuit.connect(*rng.integers(0, 14, (2, synapses)), weights, rng.integers(1, 4, synapses))
    verdict = sl.check(circuit, target).verdict
    if kind in ("eighths", "wide", "huge", "tiny"):
        assert verdict == "exact" or options["levels"] or options["converter_bits"]
    if verdict == "exact":
        forced = rng.integers(0, 20, 60), rng.integers(0, 14, 60)
        machine = sl.compile(circuit, target, seed=seed)
        spikes, potentials = plain_run(circuit, 25, spikes=forced, seed=seed)
        assert same(machine.run(25, spikes=forced).spikes, spikes)
        assert machine.potentials.tolist() == potentials.tolist()


@pytest.mark.parametrize(
    ("weights", "expected"), [([0.1, 0.2, -0.7], -0.4), (np.sqrt([2, 3, 5]), None)]
)
def test_weights_off_a_binary_grid_are_approximate_and_close(weights, expected):
    circuit = sl.Circuit()
    sources, total = circuit.add("lif", 3), circuit.add("lif", threshold=9, brick="sum")
    circuit.connect(sources, total, weights)
    with pytest.warns(sl.ApproximationWarning, match="neuron 3 of 'sum' lie on no common binary"):
        machine = sl.compile(circuit, "memristor")
    machine.run(2, spikes=(0, sources))
    assert machine.potentials[3] == (expected or pytest.approx(sum(weights), rel=1e-14))


@pytest.mark.parametrize("models", [["lif"], ["relu"], ["lif", "extended_lif"], list(MODELS)])
def test_every_model_and_policy_runs_as_on_reference(models):
    circuit, given_input = network(models)
    circuit.schedule([50, 450], np.arange(0, circuit.neuron_count, 5), potential=1.5)
    circuit.schedule(120, [1, 2], bias=0.2)
    circuit.schedule(200, [1, 2], bias=0)
    ours, theirs = (sl.compile(circuit, target, seed=3) for target in (SMALL_TILES, "reference"))
    watch = sl.Watch(potentials=True, every=70)
    got, expected = (machine.run(600, **given_input, watch=watch) for machine in (ours, theirs))
    assert len(expected.spikes.ticks) > 100
    assert same(got.spikes, expected.spikes)
    assert np.array_equal(got.traces.potentials, expected.traces.potentials)
    assert got.cost.synaptic_events == expected.cost.synaptic_events


@pytest.mark.parametrize("model", ["lif", "extended_lif"])
def test_idle_ticks_are_passed_over(model):
    circuit = sl.Circuit()
    ids = circuit.add(model, 3, threshold=0.5, decay=0.5)
    circuit.connect(ids[:2], ids[1:], delay=[10**15, 2**61])
    run = sl.simulate(circuit, 2**62 - 1, spikes=(7, 0), target="memristor")
    assert run.spikes.ticks.tolist() == [7, 7 + 10**15, 7 + 10**15 + 2**61]


def test_many_spikes_in_flight_and_recorded():
    circuit = sl.Circuit()
    clocks, ears = (
        circuit.add("lif", 5000, threshold=0, bias=1),
        circuit.add("lif", 7, threshold=3e3),
    )
    circuit.connect(clocks, ears[clocks % 7], delay=20 + clocks % 13)
    runs = [sl.simulate(circuit, 60, target=target) for target in ("memristor", "reference")]
    assert np.isin(ears, runs[1].spikes.neurons).all()
    assert same(runs[0].spikes, runs[1].spikes)


def test_circuits_without_synapses_or_neurons_run(tmp_path):
    for count in (0, 2):
        circuit = sl.Circuit()
        circuit.add("lif", count, bias=2)
        machine = sl.compile(circuit, sl.target("memristor", wire_resistance=1, levels=4))
        cost = machine.run(3).cost
        assert (cost.spikes, cost.energy, cost.resources["tiles"]) == (3 * count, 0, 0)
    assert len(machine.export(tmp_path, ticks=3)) == 7


@pytest.mark.parametrize("models", [["lif"], list(MODELS)])
def test_a_stored_snapshot_carries_on_a_noisy_run(models, tmp_path):
    (circuit, given_input), target = network(models), sl.target("memristor", read_noise=0.2)
    with pytest.warns(sl.ApproximationWarning):
        first, second = (sl.compile(circuit, target) for _ in range(2))
    first.run(100, **given_input)
    first.set([0, 1], threshold=0.2)
    sl.save(first.snapshot(), tmp_path / "state.snapshot")
    second.restore(sl.load_snapshot(tmp_path / "state.snapshot"))
    assert same(first.run(200).spikes, second.run(200).spikes)
    assert np.array_equal(first.potentials, second.potentials)
    assert first.cost == second.cost


def ring():
    circuit = sl.Circuit()
    ids = np.append(circuit.add("lif", 4, threshold=6, bias=0.25), circuit.add("relu", bias=0.125))
    circuit.connect(ids[:, None], ids, 0.5 - ids[:, None] / 8, 4 * ids + 1)
    return circuit


@pytest.mark.parametrize("target", ["memristor", SMALL_TILES], ids=["default", "small"])
def test_a_snapshot_of_version_1_carries_on_on_any_tiles(target):
    ours, theirs = sl.compile(ring(), target), sl.compile(ring())
    ours.restore(sl.load_snapshot(Path(__file__).parent / "memristor-v1.snap"))
    theirs.run(50)
    assert same(ours.run(100).spikes, theirs.run(100).spikes)
    assert np.array_equal(ours.potentials, theirs.potentials)


def test_a_newer_snapshot_asks_for_an_upgrade():
    with pytest.raises(sl.UnsupportedError, match=r"version 2 .* Upgrade"):
        SMALL_TILES.load(ring(), seed=0, threads=1).restore({"version": np.array([2])})


@pytest.mark.parametrize("name", ["sources", "sent", "decay", "totals"])
def test_a_damaged_snapshot_is_refused(name):
    circuit, _ = network(["lif"])
    backend = sl.target("memristor").load(circuit, seed=0, threads=1)
    backend.advance(sl.Job(1, sl.Spikes.sorted(0, np.arange(12))))
    state = backend.snapshot()
    with pytest.raises(sl.InputError, match=r"damaged|decay must be"):
        backend.restore({**state, name: state[name] - 10**6})


@pytest.mark.parametrize("models", [["lif"], list(MODELS)])
def test_a_run_goes_on_after_ctrl_c(models):
    circuit, _ = network(models)
    circuit.connect(circuit.add("lif", bias=0.4), np.arange(12), weight=0.5)
    ours, theirs = sl.compile(circuit, "memristor"), sl.compile(circuit)
    with pytest.raises(KeyboardInterrupt):
        ours.run(10**12, record=False, progress=lambda _: signal.raise_signal(signal.SIGINT))
    theirs.run(ours.tick, record=False)
    assert same(ours.run(50).spikes, theirs.run(50).spikes)


def test_a_model_that_diverges_asks_for_a_reset():
    circuit = sl.Circuit()
    circuit.connect(circuit.add("lif"), circuit.add("bayesian", intrinsic=-50), weight=1024)
    machine = sl.compile(circuit, "memristor")
    with pytest.raises(sl.DivergenceError, match="neuron 1"):
        machine.run(5, spikes=(0, 0))
    with pytest.raises(sl.UnsupportedError, match="Reset the machine"):
        machine.run(5)
    machine.reset()
    assert machine.run(5, spikes=(4, 0)).spikes.ticks.tolist() == [4]


@pytest.mark.parametrize(
    ("synapse", "options", "message"),
    [
        ({"rule": "pair_stdp"}, {}, r"neuron 1 of 'ear' has a learning rule. .*frozen\(\)"),
        ({"weight": 1e300}, {}, r"neuron 1 of 'ear' is 1e\+300"),
        ({"weight": -1}, {"levels": 2}, "neuron 1 of 'ear' is negative"),
        ({"weight": -1}, {"converter_bits": 1}, "neuron 1 of 'ear' is negative"),
    ],
)
def test_what_the_tiles_cannot_hold_is_refused(synapse, options, message):
    circuit = sl.Circuit()
    circuit.connect(circuit.add("lif"), circuit.add("lif", brick="ear"), **synapse)
    with pytest.raises(sl.UnsupportedError, match=message):
        sl.compile(circuit, sl.target("memristor", **options))


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("device=yung", "There is no device 'yung'. Did you mean 'yang'"),
        ("level=4", "There is no memristor option 'level'. Did you mean 'levels'?"),
        ("rows=0", "rows must be at least 1, not 0."),
        ("columns=many", "columns must be a whole number, not 'many'."),
        ("read_noise=5%", "read_noise must be a number, not '5%'."),
        ("read_time=-1", "read_time must be above 0, not -1."),
    ],
)
def test_a_bad_option_is_a_short_message(command, tmp_path, option, message):
    (tmp_path / "edges.csv").write_text("a,b,1\n")
    status, out, err = command(
        "paths", "edges.csv", "--source", "a", "--target", "memristor", "--option", option
    )
    assert (status, out, err.count("\n")) == (2, "", 1)
    assert message in err


def test_a_read_voltage_above_the_limit_gets_a_warning():
    with pytest.warns(sl.SpikeloomWarning, match=r"2 V is above the limit of 1\.4 V"):
        sl.target("memristor", read_voltage=2)
