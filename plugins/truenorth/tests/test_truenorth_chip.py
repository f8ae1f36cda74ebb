import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import spikeloom as sl
import spikeloom_truenorth as tn
from benchmarks.truenorth_plain import PlainChip


def random_chip(rng, cores, most, used=1.0):
    """Every mode that is not random. Only a share of the neurons is `used`."""
    chip = tn.Chip.empty(np.argwhere(np.ones((30, 30)))[rng.permutation(900)[:cores]])
    chip.inclusive = bool(rng.integers(2))
    neurons, shape = chip.neurons.copy(), chip.neurons.shape
    chip.axon_types[:] = rng.integers(4, size=shape)
    bits = rng.random((*shape, 256), np.float32) < rng.choice([0.002, 0.05, 1])
    chip.crossbar[:] = np.packbits(bits, axis=-1)
    neurons["weights"] = rng.integers(-most, most + 1, (*shape, 4))
    neurons["leak"] = rng.integers(-most, most + 1, shape) * (rng.random(shape) < rng.random())
    neurons["reversal"] = rng.random(shape) < rng.choice([0, 0.05])
    for field in ("threshold", "floor"):
        neurons[field] = rng.integers(most * rng.choice([2, 9, 1000]), size=shape)
    neurons["reset"] = (2 ** rng.integers(5, size=shape) - 1) * rng.choice([-1, 1], shape)
    neurons["potential"] = rng.integers(-3 * most, 3 * most, shape)
    neurons["reset_mode"], neurons["saturate"] = (
        rng.integers(3, size=shape),
        rng.random(shape) < 0.5,
    )
    neurons["offset"] = chip.positions[rng.integers(cores, size=shape)] - chip.positions[:, None]
    neurons["axon"], neurons["delay"] = rng.integers(-1, 256, shape), rng.integers(1, 16, shape)
    chosen = rng.random(shape) < used
    chip.neurons[chosen] = neurons[chosen]
    return chip


@pytest.mark.filterwarnings("ignore:.*held at that limit")
@settings(max_examples=50)
@given(
    seed=st.integers(0, 2**32),
    cores=st.sampled_from([1, 2, 3, 20]),
    most=st.sampled_from([1, 4, 255]),
    used=st.sampled_from([0.01, 0.1, 1]),
)
def test_all_deterministic_modes_equal_the_plain_model(seed, cores, most, used):
    rng = np.random.default_rng(seed)
    chip, ticks = random_chip(rng, cores, most, used), 120 // cores + 10
    at, axons = (
        np.sort(rng.integers(ticks, size=ticks // 2)),
        rng.integers(256 * cores, size=ticks // 2),
    )
    plain, simulator = PlainChip(chip), tn.Simulator(chip, record=np.arange(256 * cores))
    expected = np.nonzero([plain.step(axons[at == tick]).ravel() for tick in range(ticks)])
    first = simulator.run(7, packets=(at[at < 7], axons[at < 7]))
    rest = simulator.run(ticks - 7, packets=(at[at >= 7], axons[at >= 7]))
    assert np.array_equal(np.append(first, rest, axis=1), expected)
    assert np.array_equal(simulator.potentials, plain.potentials)
    assert simulator.counts["hops"] == chip.hops().ravel()[expected[1]].sum()


@pytest.mark.filterwarnings("ignore:.*held at that limit")
def test_threads_change_no_spike():
    chip = random_chip(np.random.default_rng(3), 450, 4, used=0.1)
    chip.neurons["mask"][:, 5] = 7
    one, three = (tn.Simulator(chip, threads=n, record=np.arange(450 * 256)) for n in (1, 3))
    for ticks in (1, 40):
        assert np.array_equal(one.run(ticks), three.run(ticks))
    assert np.array_equal(one.potentials, three.potentials)
    assert one.counts == three.counts
    assert one.counts["merged"] > 0


def core_of(**fields):
    """256 equal neurons on axon 0."""
    chip = tn.Chip.empty([(0, 0)])
    chip.connect(0, 0, np.arange(256))
    for name, value in fields.items():
        chip.neurons[name] = value
    return chip


@pytest.mark.parametrize(
    ("mode", "saturate", "after_spike", "after_low"),
    [(0, 0, 3, -3), (1, 0, 4, -2), (2, 0, 14, -9), (0, 1, 3, -7), (1, 1, 4, -7), (2, 1, 14, -7)],
)
def test_the_six_resets_by_hand(mode, saturate, after_spike, after_low):
    chip = core_of(threshold=10, floor=7, reset=3, reset_mode=mode, saturate=saturate)
    chip.neurons["potential"][0, :3] = 14, -9, -7
    simulator = tn.Simulator(chip, record=[0, 1, 2])
    assert simulator.run(1).neurons.tolist() == [0]
    assert simulator.potentials[0, :3].tolist() == [after_spike, after_low, -7]


@pytest.mark.parametrize(
    "fields",
    [
        {"weights": 63, "random_weights": True, "threshold": 5},
        {"weights": -40, "random_weights": True, "leak": 1, "threshold": 30},
        {"leak": 100, "random_leak": True, "threshold": 7},
        {"leak": -60, "random_leak": True, "reversal": True, "potential": -25},
        {"leak": 3, "threshold": 4, "mask": 31},
        {"leak": 3, "threshold": 4, "mask": 31, "reset_mode": 1},
        {"leak": -3, "floor": 5, "mask": 15, "reset_mode": 1},
        {"leak": -3, "floor": 5, "mask": 15, "reset": -7},
        {"potential": 9, "mask": 63, "reset_mode": 2, "saturate": True},
    ],
)
def test_random_modes_equal_the_plain_model_in_distribution(fields):
    chip, ours, theirs = core_of(**fields), [], []
    for seed in range(6):
        plain, simulator = PlainChip(chip, seed), tn.Simulator(chip, seed=seed, record=range(256))
        fired = simulator.run(60, packets=(np.arange(60), 0)).neurons
        ours.append([np.bincount(fired, minlength=256), simulator.potentials[0]])
        theirs.append([sum(plain.step([0])[0] for _ in range(60)), plain.potentials[0]])
    ours, theirs = np.concatenate(ours, axis=1), np.concatenate(theirs, axis=1)
    assert ours.std(axis=1).any()
    assert (stats.ks_2samp(ours, theirs, axis=1, method="asymp").pvalue > 1e-3).all()


def test_a_random_step_has_the_chance_of_its_size_plus_one():
    simulator = tn.Simulator(core_of(leak=3, random_leak=True, threshold=2**17))
    simulator.run(2000)
    assert simulator.potentials.mean() / 2000 == pytest.approx(4 / 256, rel=0.04)


def test_a_seed_gives_the_same_spikes_however_the_run_is_cut():
    chip = core_of(leak=3, mask=31, output=0)
    whole, cut, other = (tn.Simulator(chip, seed=seed) for seed in (1, 1, 2))
    expected = whole.run(30)
    assert np.array_equal(np.append(cut.run(11), cut.run(19), axis=1), expected)
    assert not np.array_equal(other.run(30), expected)


def test_spikes_merge_on_an_axon_and_are_counted():
    chip = core_of(weights=1, threshold=9, axon=0)
    chip.neurons["potential"][0, :40] = 9
    simulator = tn.Simulator(chip)
    simulator.run(3)
    assert (simulator.potentials == 1).all()
    assert simulator.counts == {"spikes": 40, "synaptic_events": 256, "hops": 0, "merged": 39}


def test_overflow_warns():
    simulator = tn.Simulator(core_of(leak=255, reset_mode=2))
    with pytest.warns(sl.ApproximationWarning, match=r"tick 2056.*core 0 at \(0, 0\), neuron 0"):
        simulator.run(2100)
    assert simulator.potentials.max() == 2**19 - 1


@pytest.mark.parametrize(
    "fields",
    [
        {"weights": [0, 256, 0, 0]},
        {"leak": -256},
        {"threshold": -1},
        {"threshold": 2**18},
        {"floor": 2**18},
        {"mask": 5},
        {"mask": 2**19 - 1},
        {"reset": 6},
        {"potential": 2**19},
        {"reset_mode": 3},
        {"axon": 256},
        {"delay": 0},
        {"delay": 16},
        {"offset": (256, 0), "axon": 0},
        {"offset": (1, 0), "axon": 0},
        {"output": 0, "axon": 0},
    ],
)
def test_the_validator_names_core_neuron_and_field(fields):
    chip = tn.Chip.empty([(256, 3), (0, 3)])
    tn.validate(chip)
    for name, value in fields.items():
        chip.neurons[name][1, 17] = value
    with pytest.raises(
        sl.InputError, match=rf"core 1 at \(0, 3\), neuron 17: {next(iter(fields))} is"
    ):
        tn.validate(chip)


def test_the_validator_checks_cores_too():
    with pytest.raises(sl.InputError, match="position of another core"):
        tn.validate(tn.Chip.empty([(1, 1), (1, 1)]))
    with pytest.raises(sl.InputError, match="off the grid"):
        tn.validate(tn.Chip.empty([(-1, 1)]))
    chip = tn.Chip.empty([(0, 0)])
    chip.axon_types[0, 9] = 4
    with pytest.raises(sl.InputError, match="axon 9: the type is 4"):
        tn.Simulator(chip)
    chip.crossbar = chip.crossbar[:, :8]
    with pytest.raises(sl.InputError, match="crossbar must have the shape"):
        tn.Simulator(chip)


@pytest.mark.parametrize("packets", [([5], [0]), ([0], [256]), ([0], [-1]), ([0.5], [0]), 3, [1]])
def test_bad_packets_are_refused(packets):
    with pytest.raises(sl.InputError):
        tn.Simulator(core_of()).run(5, packets=packets)


def test_arguments_of_unequal_length_are_refused():
    with pytest.raises(sl.InputError, match="rectangular"):
        tn.Chip.empty([(0, 0), (1,)])
    with pytest.raises(sl.InputError, match=r"core \(2,\), axon \(3,\)"):
        tn.Chip.empty([(0, 0)]).connect([0, 0], [1, 2, 3], 0)


def test_a_running_simulator_lets_nobody_else_in():
    simulator = tn.Simulator(core_of())
    with pytest.raises(sl.UnsupportedError, match="is running"):
        simulator.run(5, progress=lambda _: simulator.reset())
