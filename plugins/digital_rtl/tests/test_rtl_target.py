"""The target on its model, beside `reference` and the equations."""

import signal
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import spikeloom as sl
from spikeloom.testing import check_target

DATA = Path(__file__).parent / "data"
approximate = pytest.mark.filterwarnings("ignore::spikeloom.ApproximationWarning")


def rtl(**options):
    return sl.target("digital_rtl", **options)


def one(model="lif", **parameters):
    circuit = sl.Circuit()
    circuit.add(model, names=["it"], **parameters)
    return circuit


def pair(weight=1, delay=1, **rule):
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2, names=["source", "it"]), weight, delay, **rule)
    return circuit


@pytest.mark.parametrize(
    "options", [{}, {"bits": 8}, {"bits": 32}, {"neurons": 2, "axons": 2, "delays": 2}]
)
def test_it_conforms(options):
    check_target(rtl(**options))


@settings(max_examples=40)
@given(st.integers(0, 2**32), st.sampled_from([2, 4, 256]), st.sampled_from([2, 8, 4096]))
def test_exact_models_equal_reference_however_they_are_split(seed, size, delays):
    rng, circuit = np.random.default_rng(seed), sl.Circuit()

    def quarters(low, high, count=5):
        return rng.integers(4 * low, 4 * high, count) / 4

    firing = {"threshold": rng.uniform(-1, 3, 5), "reset": quarters(-2, 1), "bias": quarters(-1, 1)}
    circuit.add("lif", 5, **firing, decay=rng.integers(0, 2, 5))
    circuit.add("random_threshold", 5, **firing, spread=0, floor=quarters(-3, 1))
    circuit.add("relu", 5, threshold=quarters(0, 3), floor=-2, potential=quarters(-1, 9))
    circuit.add(
        "extended_lif",
        5,
        **{**firing, "threshold": quarters(0, 3)},
        refractory=rng.integers(0, 4, 5),
        subtract=rng.integers(0, 3, 5),
    )
    circuit.connect(*rng.integers(0, 20, (2, 150)), quarters(-1, 2, 150), rng.integers(1, 12, 150))
    spikes = rng.integers(0, 20, (2, 15))
    currents = (*rng.integers(0, 20, (2, 15)), quarters(-2, 2, 15))
    ours, theirs = (
        sl.compile(circuit, target)
        for target in (rtl(bits=32, neurons=size, axons=size, delays=delays), "reference")
    )
    runs = [each.run(40, spikes=tuple(spikes), currents=currents) for each in (ours, theirs)]
    assert np.array_equal(runs[0].spikes, runs[1].spikes)
    assert np.array_equal(ours.potentials, theirs.potentials)
    assert runs[0].cost.synaptic_events == runs[1].cost.synaptic_events


@pytest.mark.parametrize("longest", [20, 20_000])
def test_paths_are_exact_on_a_graph_with_hubs(command, tmp_path, longest):
    graph, rng = nx.barabasi_albert_graph(600, 2, seed=1), np.random.default_rng(0)
    graph.add_edges_from((hub, node) for hub in (7, 8) for node in range(9, 600))
    edges = [(*edge, int(rng.integers(1, longest))) for edge in graph.edges]
    graph.add_weighted_edges_from(edges)
    (tmp_path / "g.csv").write_text("".join(f"n{a},n{b},{length}\n" for a, b, length in edges))
    status, table, cost = command("paths", "g.csv", "--source", "n300", "--target", "digital_rtl")
    found = {int(row.split(",")[0][1:]): int(row.split(",")[1]) for row in table.split()[1:]}
    assert (status, found) == (0, nx.single_source_dijkstra_path_length(graph, 300))
    assert "dendrites" in cost
    assert "warning" not in cost


@approximate
@pytest.mark.parametrize("bits", [8, 16, 32])
@pytest.mark.parametrize("intrinsic", [-5, -2, 0.5])
def test_intervals_are_geometric(bits, intrinsic):
    chance = -np.expm1(-np.exp(intrinsic))
    circuit = one("bayesian", intrinsic=intrinsic)
    intervals = np.diff(sl.simulate(circuit, int(5000 / chance), target=rtl(bits=bits)).spikes[0])
    law = stats.geom(chance)
    edges = np.unique(law.ppf(np.linspace(0.05, 0.99, 12)))
    seen = np.bincount(np.searchsorted(edges, intervals), minlength=len(edges) + 1)
    expected = np.diff([0, *law.cdf(edges), 1]) * len(intervals)
    assert stats.chisquare(seen, expected).pvalue > 0.001


@approximate
@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        ("lif", {"threshold": 0, "bias": 1, "p": 0.3}),
        ("lif", {"threshold": 1, "bias": 0.125, "decay": 0.1}),
        ("poisson", {"rate": 0.01}),
        ("poisson", {"rate": 0.1, "potential": 0.25, "decay": 0}),
        ("random_threshold", {"bias": 0.25, "spread": 3}),
        ("random_threshold", {"bias": 0.25, "spread": 3, "exponential": True}),
        ("bayesian", {"intrinsic": 0, "refractory": 4}),
        ("bayesian", {"intrinsic": 1.25, "map_offset": -4, "map_height": 3, "map_centre": 1}),
        ("bayesian", {"intrinsic": 40, "map_offset": -4, "map_height": 3}),
        ("bayesian", {"intrinsic": 40, "map_offset": -3, "map_height": 3, "map_slope": -1}),
        ("bayesian", {"intrinsic": -100}),
    ],
)
def test_rates_are_those_of_reference(model, parameters):
    circuit = sl.Circuit()
    circuit.add(model, 50, **parameters)
    ours, theirs = (
        sl.simulate(circuit, 10_000, target=target, record=False).cost.spikes
        for target in ("digital_rtl", "reference")
    )
    assert abs(ours - theirs) <= 4 * np.sqrt(2 * theirs) + 0.002 * theirs


@approximate
@pytest.mark.parametrize(("bits", "axons"), [(8, 256), (16, 256), (32, 256), (16, 16)])
def test_weights_converge_to_the_log_of_their_chances(bits, axons):
    """At 8 bits a change is a sixth of a step, so only random rounding can learn."""
    rates, circuit = np.repeat([0.02, 0.05, 0.2], 40), sl.Circuit()
    sources = circuit.add("poisson", 120, rate=rates)
    learner = circuit.add("lif", threshold=np.inf, decay=1)
    circuit.connect(sources, learner, 0, rule="bayesian_stdp", window=10, c=2, low=-3)
    machine = sl.compile(circuit, rtl(bits=bits, axons=axons))
    machine.run(30_000, spikes=(range(0, 30_000, 10), learner), record=False)
    learned = machine.weights.reshape(3, 40).mean(axis=1)
    assert learned == pytest.approx(np.log(2 * -np.expm1(-10 * rates[::40])), abs=0.12)
    assert np.array_equal(machine.learned_circuit().synapses.weight, machine.weights)


@approximate
@pytest.mark.parametrize("reward", [1, 0.5, -1, 0])
@pytest.mark.parametrize(("gap", "recent"), [(4, 1), (5, 0)])
def test_one_change_follows_the_rule(reward, gap, recent):
    circuit = pair(0.5, rule="bayesian_stdp", rate=0.25, window=4, c=3)
    machine = sl.compile(circuit, rtl(bits=32))
    machine.set([1], reward=reward)
    machine.run(9, spikes=([0, gap], [0, 1]))
    change = reward * 0.25 * (3 * np.exp(-0.5) * recent - 1)
    assert machine.weights == pytest.approx([0.5 + change], abs=1e-3)


@approximate
def test_intrinsic_weights_learn_as_on_reference():
    circuit = sl.Circuit()
    circuit.add("bayesian", 100, intrinsic=-1, intrinsic_rate=0.01, intrinsic_window=3)
    learned = []
    for target in ("digital_rtl", "reference"):
        machine = sl.compile(circuit, target)
        machine.run(900, record=False)
        learned.append(machine.learned_circuit().neurons.parameters["intrinsic"].mean())
    assert learned[0] == pytest.approx(learned[1], abs=0.02)
    assert learned[0] > -0.5


@approximate
def test_steps_and_saved_snapshots_equal_one_run(tmp_path):
    circuit = sl.Circuit()
    ids = circuit.add("bayesian", 6, intrinsic=-2, intrinsic_rate=0.01, intrinsic_window=7)
    circuit.connect(ids[:, None], ids, 0.1, ids + 1, rule="bayesian_stdp", low=-2)
    circuit.schedule(20, ids[:2], reward=2, decay=0.5)
    target = rtl(axons=4, delays=4)
    whole, stepped, later = (sl.compile(circuit, target, seed=3) for _ in range(3))
    expected = whole.run(200).spikes
    parts = [stepped.run(2).spikes for _ in range(50)]
    sl.save(stepped.snapshot(), tmp_path / "state.snap")
    later.restore(sl.load_snapshot(tmp_path / "state.snap"))
    assert np.array_equal(sl.Spikes.joined([*parts, later.run(100).spikes]), expected)
    assert (later.weights.tolist(), later.cost) == (whole.weights.tolist(), whole.cost)
    with pytest.raises(sl.InputError, match="other options"):
        sl.compile(circuit, rtl(axons=4, delays=4, bits=8), seed=3).restore(stepped.snapshot())


@approximate
@settings(max_examples=200)
@given(st.integers(0, 2**32))
def test_a_forged_snapshot_is_refused_or_runs(seed):
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    ids = circuit.add("bayesian", 3, intrinsic=-1, intrinsic_rate=0.01, intrinsic_window=2)
    circuit.connect(ids[:, None], ids, 0.1, ids + 1, rule="bayesian_stdp")
    circuit.connect(ids, circuit.add("lif", 3), 0.5, delay=9)
    chip = rtl(axons=2, delays=4).load(circuit, seed=0, threads=1)
    chip.advance(sl.Job(2, sl.Spikes.sorted(1, ids)))
    state = chip.snapshot()
    chip.reset()
    choices = [name for name in state if name.startswith(("plan/", "fraction"))]
    values = state[rng.choice(choices if seed % 2 else sorted(state))]
    extremes = [0, 1, -1, 2**15, 2**31 - 1, -(2**31), 2**62, 2**63 - 1, -(2**63)]
    if values.dtype == float:
        extremes += [0.5, 1e300, np.inf, -np.inf, np.nan]
    values[rng.integers(len(values))] = rng.choice(extremes).astype(values.dtype)
    try:
        chip.restore(state)
    except sl.SpikeloomError:
        assert not chip.counts()["spikes"] + chip.tick
    else:
        start = chip.tick
        spikes = chip.advance(sl.Job(12, sl.Spikes.sorted(np.full(3, start), ids)))
        assert chip.tick == start + 12
        assert spikes.neurons[:3].tolist() == [0, 1, 2]
        assert abs(chip.potentials()).max() <= 2**15


@pytest.mark.parametrize("value", [1e300, np.inf, -np.inf, np.nan])
def test_a_snapshot_with_an_absurd_setting_is_refused(value):
    chip = rtl().load(one(), seed=0, threads=1)
    for name in ("decay", "subtract", "p", "exponential"):
        state = chip.snapshot()
        state[f"settings/{name}"][0] = value
        with pytest.raises(sl.SpikeloomError, match=r"damaged|falls outside"):
            chip.restore(state)


def learning_ring():
    """With two axons a core and delays of 4, it has dendrites and relays."""
    circuit = sl.Circuit()
    ids = circuit.add("lif", 4, threshold=4, bias=[0.25, 0.5, 0.75, 1])
    circuit.connect(ids[:, None], ids, 0.5, 3 * ids + 1)
    circuit.connect(ids, circuit.add("bayesian", intrinsic=-2), 0.25, rule="bayesian_stdp")
    return circuit


def compile_otherwise(patch):
    compiler = "spikeloom_digital_rtl._compiler"
    patch.setattr(f"{compiler}.placement._fill", lambda _, owner, *__: np.arange(len(owner))[::-1])
    patch.setattr(f"{compiler}.design.fractions", lambda circuit, *_: np.full(5, 5))
    patch.setattr(f"{compiler}.design._LEAST_DELAYS", 2)


@approximate
@pytest.mark.parametrize("otherwise", [False, True])
def test_a_snapshot_of_version_1_carries_on_whatever_the_compiler_chooses(otherwise, monkeypatch):
    if otherwise:
        compile_otherwise(monkeypatch)
    machine, fresh = (sl.compile(learning_ring(), rtl(axons=2, delays=4)) for _ in range(2))
    machine.restore(sl.load_snapshot(DATA / "digital-rtl-v1.snap"))  # At tick 41.
    spikes, expected = machine.run(60).spikes, sl.simulate(learning_ring(), 101).spikes
    exact = np.array(expected)[:, (expected.ticks >= 41) & (expected.neurons < 4)]
    assert np.array_equal(np.array(spikes)[:, spikes.neurons < 4], exact)
    assert (256 * machine.weights).tolist() == [55, 52, 53, 55]  # As in the run that was stored.
    assert machine.cost.resources["cycles"] == 9176
    machine.reset()
    assert machine.run(50).cost == fresh.run(50).cost


def test_a_newer_snapshot_asks_for_an_upgrade():
    with pytest.raises(sl.UnsupportedError, match=r"version 2 .* Upgrade"):
        rtl().load(one(), seed=0, threads=1).restore({"version": np.array([2])})


def test_idle_ticks_take_no_time_and_still_cost_cycles():
    machine = sl.compile(pair(), "digital_rtl")
    each = machine.run(1).cost.resources["cycles"]
    run = machine.run(10**12, spikes=(10**12, 0))
    assert run.spikes.ticks.tolist() == [10**12]
    assert 0 <= run.cost.resources["cycles"] - each * 10**12 < 10


def test_the_time_is_estimated_from_the_cycles():
    machine = sl.compile(pair(), "digital_rtl")
    costs = [machine.run(5, spikes=(0, 0)).cost, machine.run(9).cost]
    for cost in (*costs, machine.cost, sl.Cost.total(costs)):
        assert cost.time * 62e6 == pytest.approx(cost.resources["cycles"])
        assert "The time is estimated: the cycles at 62 MHz" in cost.source
        assert cost.time > 0


def test_ctrl_c_stops_a_run_that_can_then_go_on():
    machine = sl.compile(one(bias=0.5), "digital_rtl")
    with pytest.raises(KeyboardInterrupt):
        machine.run(10**15, record=False, progress=lambda _: signal.raise_signal(signal.SIGINT))
    assert machine.tick > 0
    assert (machine.run(9).spikes.ticks % 3).tolist() == [2, 2, 2]


@pytest.mark.parametrize(
    ("circuit", "bits", "message"),
    [
        (pair(128), 8, r"weight 128 of neuron 1 \('it'\) falls outside the format 8.0 .* bits=16"),
        (pair(-1e300), 32, "weight -1e[+]300 of neuron 1"),
        (one(threshold=40_000), 16, "threshold 40000 of neuron 0"),
        (one(reset=-129), 8, "reset -129 of neuron 0"),
        (one("bayesian", intrinsic=200), 8, "intrinsic weight 200 of neuron 0"),
        (one("bayesian", refractory=70_000), 16, "Neuron 0 .* refractory time above 65,535"),
        (one("bayesian", map_height=1e3), 16, "Neuron 0 .* range map too steep"),
        (one("poisson", rate=1e300), 16, "Neuron 0 .* a rate or a range map"),
        (one("extended_lif", synapse_decay=0.5), 16, "no synaptic current, but neuron 0"),
        (pair(rule="pair_stdp"), 16, "into neuron 1 .* has 'pair_stdp'"),
        (pair(rule="bayesian_stdp", window=10**5), 16, "Neuron 1 .* learning window"),
        (pair(rule="bayesian_stdp", high=0), 16, "into neuron 1 .* begins outside"),
        (pair(delay=2**50), 16, "into neuron 1 .* relays"),
    ],
)
def test_what_does_not_fit_is_refused_with_its_neuron(circuit, bits, message):
    assert sl.check(circuit, rtl(bits=bits)).verdict == "unsupported"
    with pytest.raises(sl.UnsupportedError, match=message):
        sl.compile(circuit, rtl(bits=bits))


def test_check_reports_rounding_and_range():
    assert sl.check(pair(0.01), rtl(bits=8)).reasons == (
        "1 of 1 weights are rounded, by up to 0.01 at neuron 1 ('it'); 1 of them to 0.",
        "Potentials saturate outside their format: 4.4 (-8 to 7.9375) for neuron 0 ('source') "
        "and 1 more.",
    )
    moved = sl.check(pair(100), rtl(bits=8))
    assert moved.verdict == "exact"
    assert "8.0 (-128 to 127) for neuron 1 ('it')" in moved.reasons[0]
    assert sl.check(pair(100), rtl(bits=8, rescale=False)).verdict == "unsupported"


@approximate
@pytest.mark.parametrize(
    ("scale", "bits", "coarse"), [(1, 16, True), (16, 16, False), (1, 32, False)]
)
def test_a_coarse_leak_is_named_and_its_remedies_work(data, scale, bits, coarse):
    table = np.loadtxt(data / "nir/lif/lif_norse.csv", delimiter=",")
    circuit = sl.Circuit()
    source = circuit.add("lif")
    neuron = circuit.add("lif", threshold=0.1 * scale, decay=0.04)
    circuit.connect(source, neuron, 0.04 * scale)
    reasons = " ".join(sl.check(circuit, rtl(bits=bits)).reasons)
    assert ("The leak of neuron 1 is under 5 steps" in reasons) == coarse
    spikes = np.flatnonzero(table[:, 0]), source
    run = sl.simulate(circuit, 1000, spikes=spikes, record=neuron, target=rtl(bits=bits))
    assert (run.spikes.ticks - 1).tolist() == ([] if coarse else [460, 510, 710, 760])


def test_a_potential_saturates_and_says_so():
    machine = sl.compile(one(bias=-3), rtl(bits=8, rescale=False))
    machine.run(2)
    with pytest.warns(sl.ApproximationWarning, match=r"potential of neuron 0 \('it'\).* 4\.4"):
        run = machine.run(5)
    assert (machine.potentials.tolist(), run.cost.resources["saturations"]) == ([-8], 5)


def test_a_weight_saturates_and_says_so():
    with pytest.warns(sl.ApproximationWarning, match="rounded at random"):
        machine = sl.compile(pair(-7, rule="bayesian_stdp", rate=0.5), rtl(bits=8))
    with pytest.warns(sl.ApproximationWarning, match="weight into neuron 1"):
        run = machine.run(5, spikes=(range(5), 1))
    assert (machine.weights.tolist(), run.cost.resources["saturations"]) == ([-8], 3)


def test_later_values_are_checked_like_the_first():
    machine = sl.compile(one(), rtl(bits=8))
    with pytest.raises(sl.UnsupportedError, match="bias or intrinsic weight 9 of neuron 0"):
        machine.set([0], bias=9, potential=1)
    with pytest.raises(sl.InputError, match=r"currents into neuron 0 .* on tick 2"):
        machine.run(3, currents=([2, 2], 0, 40_000))
    assert (machine.tick, machine.potentials.tolist()) == (0, [0])
    with pytest.warns(sl.ApproximationWarning, match="reset is rounded .* at neuron 0"):
        machine.set([0], reset=0.3)
    with pytest.warns(sl.ApproximationWarning, match="rounds currents .* at neuron 0"):
        machine.run(1, currents=(0, 0, 0.3))


def test_a_policy_is_foreseen():
    circuit = one()
    circuit.schedule(2, 0, threshold=50, bias=20)
    assert sl.simulate(circuit, 6, target=rtl(bits=8)).spikes.ticks.tolist() == [4]
    circuit.schedule(9, 0, bias=500)
    assert sl.check(circuit, rtl(bits=8)).verdict == "unsupported"


@pytest.mark.parametrize(
    ("option", "message"),
    [
        ("bits=12", "bits must be a power of two from 8 to 32, not 12"),
        ("bits=[8]", "bits must be"),
        ("neurons=512", "at most 256, not 512"),
        ("rescale=maybe", "True or False"),
        ("simulator=icarsu", "Did you mean 'icarus'"),
        ("simulator=iverilog", "Use simulator=icarus"),
        ("bit=8", "Did you mean 'bits'"),
    ],
)
def test_a_bad_option_is_one_line(command, option, message):
    sl.save(one(), "net.loom")
    status, _, error = command("check", "net.loom", "--target", "digital_rtl", "--option", option)
    assert (status, message in error, error.count("\n")) == (2, True, 1)
