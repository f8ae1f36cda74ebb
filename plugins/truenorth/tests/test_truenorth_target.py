import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
import spikeloom_truenorth as tn

pytestmark = pytest.mark.filterwarnings("ignore:truenorth is approximate here")


def test_check_judges_brick_by_brick():
    circuit = sl.Circuit()
    plain, leaky = circuit.add("lif", brick="plain"), circuit.add("lif", decay=0.3, brick="leaky")
    learner, late = circuit.add("lif", brick="learner"), circuit.add("lif", brick="late")
    circuit.connect(plain, leaky)
    assert tn.TrueNorth().map(circuit).verdicts == {
        "plain": "exact",
        "leaky": "approximate",
        "learner": "exact",
        "late": "exact",
    }
    circuit.connect(leaky, learner, rule="pair_stdp")
    circuit.connect(late, plain, delay=10**12)
    fit = sl.check(circuit, "truenorth")
    assert fit.verdict == "unsupported"
    assert fit.reasons[0].startswith("Neuron 2 of 'learner': the chip cannot learn by 'pair_stdp'")
    assert fit.reasons[1].startswith("Neuron 3 of 'late': delays of up to 1,000,000,000,000")
    assert "of 'leaky': the chip's leak is constant" in fit.reasons[-2]
    assert fit.reasons[-1].startswith("'plain': exact")
    with pytest.raises(sl.UnsupportedError, match=r"'learner'.*Train on target=\"reference\""):
        sl.compile(circuit, "truenorth")


@pytest.mark.parametrize(
    ("model", "parameters", "limit"),
    [
        ("lif", {"threshold": 2**20}, "thresholds end at 262,143"),
        ("bayesian", {"intrinsic_rate": 0.1}, "cannot learn its intrinsic weight"),
        ("bayesian", {"map_height": 2}, "no S-shaped range map"),
        ("extended_lif", {"refractory": 3}, "no refractory time"),
        ("extended_lif", {"synapse_decay": 0.01}, "fades over more than 64 ticks"),
        ("truenorth_neuron", {}, "no 'truenorth_neuron' neuron"),
    ],
)
def test_a_refusal_names_the_brick_and_the_limit(model, parameters, limit):
    circuit = sl.Circuit()
    circuit.connect(circuit.add("lif"), circuit.add(model, brick="odd", **parameters))
    fit = sl.check(circuit, "truenorth")
    assert fit.verdict == "unsupported"
    assert fit.reasons[0].startswith("Neuron 1 of 'odd': ")
    assert limit in fit.reasons[0]


@settings(max_examples=120)
@given(seed=st.integers(0, 2**32), choices=st.sampled_from([7, 11, 16, 20]))
@pytest.mark.filterwarnings("ignore:.*left the range")
def test_any_numbers_get_a_verdict_that_holds(seed, choices):
    numbers = [0, 0, 1, -1, 2, 0.5, 3, 0.1, -0.3, 255, 1000, -4096, 1 / 3, 2**17, 1e-9, 1e9]
    numbers = [*numbers, 2**53, 1e200, -1e200, 5e-324][:choices]
    rng, circuit = np.random.default_rng(seed), sl.Circuit()
    for model in rng.choice(["lif", "lif", "extended_lif", "relu", "random_threshold"], 2):
        fields = {name: rng.choice(numbers, 2) for name in ("bias", "potential", "reset", "floor")}
        fields |= {"threshold": np.abs(rng.choice(numbers, 2)) + 1, "p": rng.choice([0, 0.3])}
        fields |= {"decay": rng.choice([1, 1, 0.25]), "subtract": 1, "refractory": 2}
        known = sl.installed().neuron_models[model].parameters
        circuit.add(
            model, 2, **{k: v for k, v in fields.items() if k in known and rng.random() < 0.3}
        )
    circuit.connect(*rng.integers(4, size=(2, 4)), rng.choice(numbers, 4), rng.choice([1, 17], 4))
    spikes, target = (rng.integers(30, size=8), rng.integers(4, size=8)), tn.TrueNorth()
    if (verdict := sl.check(circuit, target).verdict) != "unsupported":
        got = sl.simulate(circuit, 30, spikes=spikes, target=target).spikes
        assert set(zip(*spikes, strict=True)) <= set(zip(*got, strict=True))
        if verdict == "exact":
            assert np.array_equal(got, sl.simulate(circuit, 30, spikes=spikes).spikes)


def rates(circuit, neurons, ticks=1000, target="truenorth"):
    runs = (sl.simulate(circuit, ticks, record=neurons, target=t) for t in (target, "reference"))
    return [len(run.spikes.ticks) / ticks / len(neurons) for run in runs]


@pytest.mark.parametrize(
    ("model", "parameters", "weight", "tolerance"),
    [
        ("poisson", {"rate": 0.05}, 0, 0.06),
        ("poisson", {"rate": 0.02}, 0.1, 0.1),
        ("bayesian", {"intrinsic": -2}, 0, 0.05),
        ("bayesian", {"intrinsic": -4}, 2.5, 0.2),
        ("lif", {"threshold": 0, "decay": 1, "p": 0.3}, 1, 0.05),
        ("lif", {"threshold": 2, "p": 0.3}, 1, 0.05),
        ("lif", {"threshold": 1}, np.pi / 10, 0.02),
        ("lif", {"threshold": 1, "decay": 0.02}, 0.15, 0.1),
        ("extended_lif", {"threshold": 3, "synapse_decay": 0.5}, 0.7, 0.1),
        ("random_threshold", {"threshold": 4, "spread": 4, "floor": 0}, 1, 0.15),
    ],
)
def test_approximate_neurons_fire_at_about_the_same_rate(model, parameters, weight, tolerance):
    circuit = sl.Circuit()
    every_other_tick, cells = circuit.add("lif", bias=1), circuit.add(model, 100, **parameters)
    circuit.connect(every_other_tick, cells, weight)
    assert sl.check(circuit, "truenorth").verdict == "approximate"
    ours, theirs = rates(circuit, cells)
    assert ours == pytest.approx(theirs, rel=tolerance)


def test_a_random_threshold_with_many_inputs_is_split():
    circuit = sl.Circuit()
    sources = circuit.add("lif", 300, threshold=299, bias=1, potential=np.arange(300))
    cells = circuit.add("random_threshold", 10, threshold=20, spread=16, floor=0)
    circuit.connect(sources[:, None], cells, 4)
    assert tn.Role.SUB_NEURON in tn.TrueNorth().map(circuit).shadow.roles
    ours, theirs = rates(circuit, cells, 400)
    assert ours == pytest.approx(theirs, rel=0.1)


@pytest.mark.parametrize(("senders", "threshold"), [(10, 1), (400, 1), (400, 0.07), (400, 11)])
def test_a_leaky_neuron_loses_its_overshoot_even_when_split(senders, threshold):
    """The first volley is 1.6 thresholds. A neuron that kept the rest would fire at the next."""
    circuit = sl.Circuit()
    sources, cell = circuit.add("lif", senders), circuit.add("lif", threshold=threshold, decay=0.05)
    circuit.connect(sources, cell, 0.2 * threshold)
    circuit.connect(circuit.add("lif"), cell, -1)
    volleys = {0: 8, 1: 3, 2: 5, 3: 3, 5: 3, 6: 3}
    ticks = [*np.repeat(list(volleys), list(volleys.values())), 5]
    spikes = ticks, [*(n for size in volleys.values() for n in sources[:size]), *cell]
    got = sl.simulate(circuit, 9, spikes=spikes, record=cell, target="truenorth").spikes
    assert got.ticks.tolist() == [1, 3, 5, 7]


def test_wider_bins_round_more_and_take_fewer_neurons():
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    ids = circuit.add("lif", 40)
    circuit.connect(ids[:, None], ids, rng.uniform(-1, 1, (40, 40)))
    narrow, wide = (tn.TrueNorth(bin_width=width).map(circuit) for width in (1, 32))
    assert "by at most 0.0019" in narrow.fit.reasons[0]
    assert "by at most 0.06" in wide.fit.reasons[0]
    assert len(wide.chip) < len(narrow.chip) / 2


@pytest.mark.parametrize(
    "option",
    [{"bin_width": 0}, {"bin_width": "2"}, {"chips": 17}, {"weight_bits": 8.5}, {"bin": 2}],
)
def test_bad_options_are_refused(option):
    with pytest.raises(sl.InputError, match=next(iter(option))):
        sl.target("truenorth", **option)


def test_the_cost_follows_the_chip_s_own_counts():
    circuit = sl.Circuit()
    circuit.connect(*circuit.add("lif", 2, threshold=0), delay=20)
    cost = sl.simulate(circuit, 98, spikes=([0, 5], 0), target="truenorth").cost
    # A splitter for the input's relay and one for its output, the relay, and the receiver.
    assert cost.resources == {
        "cores": 1,
        "chips": 1,
        "neuron_fill": round(4 / 256, 3),
        "axon_fill": round(3 / 256, 3),
        "chip_ticks": 100,
        "chip_spikes": 8,
        "chip_synaptic_events": 8,
        "hops": 0,
        "power": 15.7e-6,
    }
    assert cost.energy == pytest.approx(15.7e-6 * 0.1 + 8 * 2.3e-12, rel=1e-9)
    assert cost.time == pytest.approx(0.1)
    assert set(cost.estimated) == {"power", "time", "energy"}
