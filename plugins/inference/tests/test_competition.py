"""Winner-take-all circuits."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_inference import WinnerTakeAll, add_competition

FORMS = ["first", "efficient", "normalised"]


def respond(brick, coding, excitation, seed=0):
    program = sl.Program()
    program.output("out", brick(program.input("in", coding)))
    return sl.run(program, {"in": excitation}, seed=seed)["out"]


def rates(brick, excitation, ticks):
    return respond(brick, sl.Rate(ticks=ticks, shape=np.shape(excitation)), excitation)


def rivals(count, **parameters):
    circuit = sl.Circuit()
    return circuit, circuit.add("bayesian", count, **parameters)


@pytest.mark.parametrize("form", FORMS)
def test_soft_rates_follow_the_excitations(form):
    excitation = np.array([[0.1, 0.2, 0.4, 0.8], [0.9, 0.0, 0.3, 0.6]])
    fired = rates(WinnerTakeAll(form, hard=False), excitation, 200_000)
    shares = excitation / excitation.sum(axis=1, keepdims=True)
    assert fired / fired.sum(axis=1, keepdims=True) == pytest.approx(shares, abs=0.025)


@pytest.mark.parametrize("form", ["first", "efficient"])
def test_soft_rivals_lower_a_rate(form):
    fired = rates(WinnerTakeAll(form, hard=False), [[0.5] + [0] * 7, [0.5] + [1] * 7], 50_000)
    assert fired[0, 0] == pytest.approx(0.05, abs=0.004)
    assert 0.02 < fired[1, 0] < 0.035


@pytest.mark.parametrize("form", FORMS)
def test_only_the_most_excited_neuron_of_a_hard_group_goes_on_firing(form):
    excitation = np.array(list(itertools.permutations([0.1, 0.25, 0.4, 0.7])))
    coding = sl.Raster(ticks=3000, shape=excitation.shape)
    spikes = np.random.default_rng(0).random((3000, *excitation.shape)) < excitation
    late = respond(WinnerTakeAll(form), coding, spikes)[1000:].any(axis=0)
    assert (late == (excitation == 0.7)).all()


@pytest.mark.parametrize("form", FORMS)
def test_a_hard_group_tells_close_rivals_apart(form):
    fired = rates(WinnerTakeAll(form), np.tile([0.5, 0.6, 0.45, 0.1], (40, 1)), 3000)
    assert (fired[:, 1] > 0.9 * fired.sum(axis=1)).all()


@pytest.mark.parametrize("form", FORMS)
def test_a_hard_winner_changes_when_the_excitation_does(form):
    turns = [[0.6, 0.3, 0.1], [0.3, 0.6, 0.1], [0, 0, 0.2], [0.7, 0.1, 0.4]]
    spikes = np.random.default_rng(0).random((8000, 3)) < np.repeat(turns, 2000, axis=0)
    fired = respond(WinnerTakeAll(form), sl.Raster(ticks=8000, shape=3), spikes)
    late = fired.reshape(4, 2000, 3)[:, 600:].any(axis=1)
    assert late.tolist() == np.eye(3, dtype=bool)[[0, 1, 2, 0]].tolist()


@pytest.mark.parametrize("form", FORMS)
def test_a_large_soft_group_fires_as_the_brick_declares(form):
    brick, excitation = WinnerTakeAll(form, hard=False), np.linspace(0.02, 1, 40)
    expected = brick.function(excitation).sum()
    assert rates(brick, excitation, 20_000).sum() == pytest.approx(expected, rel=0.03)


def test_equals_in_a_hard_group_get_one_winner():
    coding = sl.Raster(ticks=3000, shape=(60, 3))
    late = respond(WinnerTakeAll(), coding, np.ones((3000, 60, 3)))[2000:].any(axis=0)
    assert (late.sum(axis=1) == 1).all()
    assert late.sum(axis=0).min() >= 10


@pytest.mark.parametrize("band", [(0.1, 0.2), (0.05, 0.06), (0.02, 0.04)])
def test_a_normalised_total_stays_in_its_band_over_tenfold_input(band):
    excitation = np.geomspace(0.1, 1, 6)[:, None] * [1, 0.8, 0.6, 0.4]
    held = rates(WinnerTakeAll("normalised", hard=False, band=band), excitation, 20_000).sum(axis=1)
    free = rates(WinnerTakeAll(hard=False), excitation, 20_000).sum(axis=1)
    assert ((band[0] <= held) & (held <= band[1])).all()
    assert free[-1] > 7 * free[0]


def test_a_normalised_hard_winner_stays_in_its_band_over_tenfold_input():
    excitation = np.geomspace(0.1, 1, 6)[:, None] * [0.4, 1, 0.6]
    fired = rates(WinnerTakeAll("normalised", band=(0.03, 0.06)), excitation, 20_000)
    assert ((fired[:, 1] >= 0.03) & (fired[:, 1] <= 0.06)).all()
    assert not fired[:, [0, 2]].any()


@pytest.mark.parametrize("hard", [True, False])
def test_the_default_band_holds_over_twentyfold_input(hard):
    excitation = np.geomspace(0.05, 1, 5)[:, None] * [0.2, 1, 0.1]
    totals = rates(WinnerTakeAll("normalised", hard=hard), excitation, 20_000).sum(axis=1)
    assert ((totals >= 0.1) & (totals <= 0.2)).all()


def test_a_hard_group_answers_within_a_short_window():
    fired = rates(WinnerTakeAll(), np.tile([0.2, 0.6, 0.3], (100, 1)), 100)
    assert (fired.argmax(axis=1) == 1).mean() > 0.9


def test_a_normalised_total_stays_in_its_band_as_the_input_jumps():
    levels = np.repeat([0.06, 0.6, 0.06, 0.6], 2000)
    spikes = np.random.default_rng(0).random((8000, 4)) < levels[:, None]
    brick = WinnerTakeAll("normalised", hard=False)
    totals = respond(brick, sl.Raster(ticks=8000, shape=4), spikes).reshape(16, -1).sum(1) / 500
    assert ((totals >= 0.1) & (totals <= 0.2)).all()


@pytest.mark.parametrize("hard", [True, False])
@pytest.mark.parametrize("form", FORMS)
def test_the_brick_is_as_it_declares(form, hard):
    examples = [([[0.2, 0.9, 0.4], [0.5, 0.1, 0.0]],)]
    coding = sl.Rate(ticks=30_000, shape=(2, 3))
    check_brick(WinnerTakeAll(form, hard=hard), coding, examples=examples, tolerance=0.012)


@pytest.mark.parametrize(("form", "ticks"), [("first", 3), ("efficient", 6)])
def test_only_the_efficient_form_adds_up_simultaneous_inhibition(form, ticks):
    circuit, ids = rivals(3, intrinsic=[-50, -50, 10])
    add_competition(circuit, ids, form=form, duration=3)
    spikes = sl.simulate(circuit, ticks=12, spikes=([0, 0], [0, 1])).spikes
    silent = sorted(set(range(12)) - set(spikes.ticks[spikes.neurons == 2]))
    assert silent == list(range(2, 2 + ticks))


@pytest.mark.parametrize("form", FORMS)
def test_hard_inhibition_leaves_one_free_neuron_firing(form):
    circuit, ids = rivals(60, intrinsic=np.tile([-4, -2, -5], 20))
    add_competition(circuit, ids.reshape(20, 3), form=form)
    spikes = sl.simulate(circuit, ticks=3000, record=ids).spikes
    assert set(spikes.neurons[spikes.ticks >= 2000]) == set(ids[1::3])


def test_limiters_without_a_clock_hold_free_neurons_in_the_band():
    circuit, ids = rivals(4, intrinsic=[-5, -4, -1, 0])
    add_competition(circuit, ids.reshape(2, 2), form="normalised", hard=False)
    counts = np.bincount(sl.simulate(circuit, ticks=20_000, record=ids).spikes.neurons)
    assert counts.reshape(2, 2).sum(axis=1) / 20_000 == pytest.approx([0.125, 0.175], abs=0.002)


@settings(max_examples=30)
@given(st.lists(st.lists(st.integers(0, 7), min_size=1, unique=True), min_size=1, max_size=4))
def test_each_inhibitor_hears_its_rivals_and_inhibits_its_own(groups):
    circuit, _ = rivals(8)
    inhibitors = iter(add_competition(circuit, groups, duration=5, inhibition=7).inhibitors)
    expected = []
    for group in groups:
        for own, inhibitor in zip(group, inhibitors, strict=False):
            expected += [(inhibitor, own, -7), *((r, inhibitor, 5) for r in group if r != own)]
    synapses = circuit.synapses
    assert sorted(zip(synapses.pre, synapses.post, synapses.weight, strict=True)) == sorted(
        expected
    )


@pytest.mark.parametrize(
    ("groups", "options", "message"),
    [
        ([], {}, "at least one group"),
        ([[0], []], {}, "a neuron in each"),
        (3, {}, "a row of ids"),
        ([[0, 1], 2], {}, "a row of ids"),
        ([[0, [1]], [2]], {}, "a row of ids"),
        ([0.5, 1], {}, "neuron ids"),
        ([0, 4], {}, "names neuron 4"),
        ([[0, 1], [2, 2]], {}, "Group 1 names neuron 2 twice"),
        ([0, 1], {"form": "normalized"}, "Did you mean 'normalised'"),
        ([0, 1], {"hard": "soft"}, "hard must be True or False"),
        ([0, 1], {"duration": 0}, "duration must be"),
        ([0, 1], {"inhibition": np.nan}, "inhibition must be"),
        ([0, 1], {"band": 0.1}, "a pair"),
        ([0, 1], {"band": (0.2, 0.1)}, "low end first"),
        ([0, 1], {"form": "normalised", "band": (2, 3)}, "cannot fire"),
        ([0, 1], {"clock": 9}, "clock"),
    ],
)
def test_a_bad_competition_is_refused_before_anything_is_added(groups, options, message):
    circuit, _ = rivals(4)
    with pytest.raises(sl.InputError, match=message):
        add_competition(circuit, groups, **options)
    assert (circuit.neuron_count, circuit.synapse_count) == (4, 0)


def test_a_bad_brick_is_refused():
    with pytest.raises(sl.InputError, match="below 1"):
        WinnerTakeAll(gain=1)
    with pytest.raises(sl.InputError, match="patience must be at least 0"):
        WinnerTakeAll(patience=-1)
    with pytest.raises(sl.InputError, match="hard must be True or False"):
        WinnerTakeAll(hard="soft")
    with pytest.raises(sl.InputError, match="One winner cannot fire"):
        WinnerTakeAll("normalised", band=(1.5, 2))
    with pytest.raises(sl.SpikeloomError, match="no rivals"):
        rates(WinnerTakeAll(), 0.5, 10)
