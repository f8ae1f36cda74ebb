"""Circuits on spikes: the library must give Python's bits."""

import json

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from cpp.tests.binding import RefusedError, assert_same_run
from cpp.tests.forging import Forgery, file_of
from cpp.tests.samples import MODELS, mixture, paths


def assert_same_steps(ours, pythons, *steps):
    for ticks, given_ in steps:
        assert_same_run(ours.simulate(ticks, **given_), pythons.run(ticks, **given_))
        assert ours.potentials.tobytes() == pythons.potentials.tobytes()


def test_the_fugu_cases_have_fugus_spikes_and_pythons_potentials(load, data, each_simd_level):
    files = sorted((data / "fugu").glob("*.json"))
    assert len(files) == 24
    for file in files:
        case, graph = json.loads(file.read_text()), nx.DiGraph()
        graph.add_nodes_from((node["id"], node) for node in case["nodes"])
        graph.add_edges_from((a, b, {"weight": w, "delay": d}) for a, b, w, d in case["edges"])
        circuit, forced = sl.Circuit.from_networkx(graph), np.reshape(case["inputs"], (-1, 2)).T
        ours, pythons = load(circuit), sl.compile(circuit)
        run = ours.simulate(case["ticks"], spikes=forced)
        assert np.transpose(run.spikes).tolist() == case["spikes"], file.name
        assert_same_run(run, pythons.run(case["ticks"], spikes=forced))
        assert ours.potentials.tobytes() == pythons.potentials.tobytes(), file.name


@settings(max_examples=12)
@given(
    seed=st.integers(0, 2**64 - 1),
    threads=st.integers(1, 3),
    grid=st.sampled_from([None, 1 / 64]),
    models=st.just(MODELS) | st.tuples(st.sampled_from(MODELS)),
)
def test_every_model_has_pythons_bits_from_run_to_run(load, seed, threads, grid, models):
    circuit, rng = mixture(seed, grid=grid, models=models), np.random.default_rng(seed)
    when, who = rng.integers(330, size=200), rng.integers(circuit.neuron_count, size=200)
    early = {"spikes": (when, who), "currents": (when // 2, who % 5, rng.normal(size=200))}
    late = {"spikes": (when + 20, who[::-1]), "currents": (when + 20, who % 5, rng.random(200))}
    ours, pythons = load(circuit, seed=seed, threads=threads), sl.compile(circuit, seed=seed)
    assert_same_steps(ours, pythons, (20, early), (0, {}), (300, late))
    ours.reset()
    pythons.reset()
    assert_same_steps(ours, pythons, (40, {}))


def test_a_file_of_many_checked_blocks_runs_on_threads(load):
    circuit = mixture(1, size=200, fan_out=130, grid=1 / 8)
    assert circuit.synapse_count * 4 > 2**20
    assert_same_steps(load(circuit, threads=2), sl.compile(circuit), (12, {}))


def test_parallel_synapses_are_summed_in_their_order_of_connection(load):
    circuit = sl.Circuit()
    circuit.add("lif", 3, threshold=10)
    circuit.connect(0, [2, 1, 2, 1, 2, 1], weight=[1e16, 1, 1, 1e16, -1e16, -1e16])
    circuit.connect(0, [1, 2], weight=[0.5, 0.25])
    machine = load(circuit)
    machine.simulate(2, spikes=([0], [0]))
    assert machine.potentials.tolist() == [0, 0.5, 0.25]


def test_empty_circuits_and_long_delays(load):
    assert load(sl.Circuit()).simulate(10).cost.ticks == 10
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2, threshold=0.5), delay=2**50)
    run = load(circuit).simulate(2**51, spikes=([3], [0]))
    assert np.transpose(run.spikes).tolist() == [[3, 0], [2**50 + 3, 1]]


def test_a_linked_circuit_records_its_outputs_unless_told_otherwise(load):
    circuit = paths()
    ours, forced = load(circuit), ([0], circuit.inputs["source"].neurons[:1])
    assert_same_run(ours.simulate(200, spikes=forced), sl.simulate(circuit, 200, spikes=forced))
    ours.reset()
    ours.record(chosen := [*forced[1], 7])
    expected = sl.simulate(circuit, 200, spikes=forced, record=chosen)
    assert_same_run(ours.simulate(200, spikes=forced), expected)
    assert_same_run(ours.run({"source": 1}), sl.run(circuit, {"source": 1}, record=chosen))


@pytest.mark.parametrize("model", MODELS)
def test_defaults_and_ranges_of_parameters_are_pythons(library, model):
    circuit = sl.Circuit()
    ids = circuit.add(model, 20)
    circuit.connect(ids[:, None], ids, weight=0.07)
    file, forced = file_of(circuit), {"spikes": (ids, ids)}
    older = Forgery(file)
    older.fields["parameters"] = []
    assert_same_steps(library.load(bytes(older)), sl.compile(circuit), (60, forced))

    def accepts(attempt, *arguments):
        try:
            attempt(*arguments)
        except (RefusedError, sl.InputError):
            return False
        return True

    for name, parameter in sl.installed().neuron_models[model].parameters.items():
        for value in (-np.inf, -1, 0, 0.5, 1, 2, 2.0**54, 2e300, np.inf, np.nan):
            forged = Forgery(file)
            forged.arrays[f"parameter/{name}"][3] = value
            allowed = accepts(parameter.checked, value, name)
            assert accepts(library.load, bytes(forged)) == allowed, (name, value)


def test_overflow_is_reported_in_pythons_words(load):
    circuit = sl.Circuit()
    circuit.add("relu", 2, bias=[0, -1e308], brick="hidden")
    with pytest.raises(sl.DivergenceError) as pythons:
        sl.simulate(circuit, 10)
    machine = load(circuit)
    for _ in range(2):
        with pytest.raises(RefusedError) as ours:
            machine.simulate(10)
        assert (ours.value.status, str(ours.value)) == ("divergence", str(pythons.value))
    machine.reset()
    assert machine.simulate(1).cost.ticks == 1


@pytest.mark.parametrize(
    ("ticks", "given_", "message"),
    [
        (-1, {}, "ticks must be from 0 to"),
        (2**62, {}, "ticks must be from 0 to"),
        (1, {"spikes": ([5, 5], [0, 2])}, "names neuron 2, but the circuit has 2"),
        (1, {"spikes": ([5], [-1])}, "names neuron -1"),
        (1, {"spikes": ([5, 4], [0, 0])}, "tick 4, which is past: the machine is at tick 5"),
        (1, {"spikes": ([2**62], [0])}, "but the last is"),
        (1, {"spikes": ([5], [0]), "currents": ([5], [0], [np.nan])}, "finite number, not nan"),
    ],
)
def test_bad_input_is_refused_and_leaves_no_trace(load, ticks, given_, message):
    circuit = sl.Circuit()
    circuit.add("lif", 2)
    machine = load(circuit)
    machine.simulate(5)
    with pytest.raises(RefusedError, match=message) as refused:
        machine.simulate(ticks, **given_)
    assert refused.value.status == "input"
    assert machine.simulate(5).cost.spikes == 0


def test_a_recording_that_outgrows_memory_is_stopped(load, monkeypatch):
    circuit = sl.Circuit()
    circuit.add("lif", 1000, bias=2)
    monkeypatch.setenv("SPIKELOOM_MEMORY", str(20 * 10**6))
    with pytest.raises(RefusedError, match="Record fewer neurons") as refused:
        load(circuit).simulate(50_000)
    assert refused.value.status == "capacity"


def test_bad_options_are_refused(load, monkeypatch):
    with pytest.raises(RefusedError, match="threads must be from 1 to 256, not 0"):
        load(sl.Circuit(), threads=0)
    monkeypatch.setenv("SPIKELOOM_SIMD", "sse")
    with pytest.raises(RefusedError, match=r"SPIKELOOM_SIMD level 'sse'.*from 'baseline'"):
        load(sl.Circuit())
