"""Pairwise models and their sampler, against enumeration."""

import itertools
import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_inference import PairwiseModel, PairwiseSampler, marginals, most_probable
from spikeloom_inference._graphical.duel import Duel

ERRORS = {"bayesian": 0.05, "random_threshold": 0.08}
each_neuron = pytest.mark.parametrize("neuron", ERRORS)
SAME = np.where(np.eye(2), 0, -np.inf)


def listed(unary, pairwise):
    """Return every assignment and its score, without the package."""
    states = np.array(list(itertools.product(*(range(len(each)) for each in unary))))
    scores = sum(np.asarray(each, float)[states[:, i]] for i, each in enumerate(unary))
    return states, scores + sum(t[states[:, i], states[:, j]] for (i, j), t in pairwise.items())


def exact(unary, pairwise, temperature=1):
    states, scores = listed(unary, pairwise)
    weights = np.exp((scores - scores.max()) / temperature)
    return np.concatenate([np.bincount(x, weights) for x in states.T]) / weights.sum()


def loopy(seed, sizes=(2, 3, 4, 2), spread=1.0):
    rng = np.random.default_rng(seed)
    pairs = itertools.combinations(range(len(sizes)), 2)
    tables = {(j, i): rng.normal(0, spread, (sizes[j], sizes[i])) for i, j in pairs}
    return [rng.normal(size=size) for size in sizes], tables


def ferromagnet():
    """Mean field, and Gibbs sampling without vetoes, would stay with one of its two modes."""
    tables = dict.fromkeys(itertools.combinations(range(4), 2), 6 * np.eye(2))
    return [[0, 0.3], [0, 0.3], [0.1, 0], [0, 0]], tables


def locked():
    """No variable can change alone, and each alone prefers another state than the first."""
    return [[0, 3.5], [1.5, 0], [1.5, 0]], {(0, 1): SAME, (1, 2): SAME}


def near_tie():
    """Two modes that a high barrier parts, and that chains fall into about equally often."""
    return [[0, 0.301], [0.1, 0], [0.2, 0], [0, 0]], ferromagnet()[1]


def sample(sampler, confidences=None, seed=0):
    return sl.run(sampler.program(), {"evidence": sampler.encode(confidences)}, seed=seed)


@each_neuron
@pytest.mark.parametrize(
    "parts", [loopy(1), ferromagnet(), locked()], ids=["loopy", "ferro", "lock"]
)
def test_marginals_agree_with_enumeration(parts, neuron):
    shares = marginals(PairwiseModel(*parts), neuron=neuron, chains=2, samples=3000)
    assert np.concatenate(shares) == pytest.approx(exact(*parts), abs=ERRORS[neuron])


@each_neuron
@pytest.mark.parametrize("parts", [loopy(2), loopy(3, spread=4), locked(), near_tie()])
def test_annealing_finds_the_most_probable_assignment(parts, neuron):
    states, scores = listed(*parts)
    found = most_probable(PairwiseModel(*parts), neuron=neuron)
    assert found.tolist() == states[scores.argmax()].tolist()


@pytest.mark.parametrize("scale", [1e-3, 1, 1e4])
def test_the_most_probable_assignment_need_not_have_the_largest_marginals(scale):
    table = scale * np.log([[0.34, 0.01, 0.01], [0.02, 0.01, 0.01], [0.2, 0.2, 0.2]])
    model = PairwiseModel(np.zeros((2, 3)), {(0, 1): table})
    assert most_probable(model, sweeps=8).tolist() == [0, 0]


def test_parts_that_are_not_linked_are_decided_alone():
    unary = np.random.default_rng(0).normal(0, 0.01, (20, 3))
    model = PairwiseModel([*unary, [0, 5]], {})
    found, cost = most_probable(model, chains=8, sweeps=2, return_cost=True)
    assert found.tolist() == [*unary.argmax(axis=1), 1]
    assert cost.bricks["PairwiseSampler"].spikes > cost.bricks["Duel"].spikes > 0


def test_an_answer_that_only_one_chain_found_gives_a_warning():
    rng = np.random.default_rng(0)
    tables = {(i, i + 1): 6 * np.eye(2) * (i % 2) + 1e-3 * rng.random((2, 2)) for i in range(40)}
    with pytest.warns(sl.ApproximationWarning, match="Only one of 3 chains"):
        most_probable(PairwiseModel(np.zeros((41, 2)), tables), chains=3, sweeps=2)


@settings(max_examples=20)
@given(st.lists(st.integers(1, 3), min_size=1, max_size=4), st.integers(0, 99))
def test_a_duel_goes_to_the_higher_score(sizes, seed):
    states, scores = listed(*loopy(seed, sizes))
    duel = Duel(PairwiseModel(*loopy(seed, sizes)))
    machine = sl.compile(duel.program())
    for i, j in np.random.default_rng(seed).integers(len(states), size=(8, 2)):
        held = duel.encode(states[i], states[j])
        expected = [[scores[i] > scores[j]], [scores[j] > scores[i]]]
        assert machine.run({"held": held})["ahead"].tolist() == expected
        assert duel.function(held).tolist() == expected


def test_a_huge_penalty_acts_as_impossible():
    model = PairwiseModel([[0, 1], [0, 2]], {(0, 1): [[0, 0], [0, -1e9]]})
    assert most_probable(model, chains=8).tolist() == [0, 1]


def test_a_graph_is_coloured_though_many_colourings_are_equally_good():
    edges = [(i, (i + 1) % 5) for i in range(5)]
    different = np.where(np.eye(3), -np.inf, 0)
    model = PairwiseModel(np.zeros((5, 3)), dict.fromkeys(edges, different))
    found, cost = most_probable(model, chains=2, sweeps=5, return_cost=True)
    assert all(found[i] != found[j] for i, j in edges)
    assert cost.spikes > 0


@each_neuron
def test_variables_without_links_follow_their_own_scores(neuron):
    parts = [[0, 1, -np.inf], [5], [-1000, -1000.2]], {}
    shares = marginals(PairwiseModel(*parts), neuron=neuron, chains=1)
    assert np.concatenate(shares) == pytest.approx(exact(*parts), abs=0.04)
    assert shares[0][2] == 0
    assert most_probable(PairwiseModel(*parts), neuron=neuron).tolist() == [1, 0, 0]


@each_neuron
def test_variables_of_one_state_excite_the_others_without_a_race(neuron):
    unary, pairwise = loopy(6, (1, 3, 1, 2), spread=1.5)
    pairwise[1, 0][2] = -1e9
    model = PairwiseModel(unary, pairwise)
    shares = marginals(model, neuron=neuron, chains=2, samples=2000)
    assert np.concatenate(shares) == pytest.approx(exact(unary, pairwise), abs=ERRORS[neuron])
    sampler = PairwiseSampler(model, neuron=neuron)
    circuit = sampler.program().link()
    assert [circuit.neurons.model[i] for i in range(circuit.neuron_count)].count(neuron) == 5
    assert sample(sampler)["counts"][[0, 3, 4]].tolist() == [200, 0, 200]


@each_neuron
def test_one_circuit_follows_any_evidence(neuron):
    unary, pairwise = loopy(4, (2, 3, 2))
    model = PairwiseModel(unary, pairwise)
    sampler = PairwiseSampler(model, neuron=neuron, sweeps=1500, evidence=True)
    machine = sl.compile(sampler.program())
    for confidences in [[1, 0], None, [1, 1]], [[0.05, 0.95], [0, 2, 6], None]:
        counts = machine.run({"evidence": sampler.encode(confidences)})["counts"]
        with np.errstate(divide="ignore"):
            seen = [u + np.log(c or 1) for u, c in zip(unary, confidences, strict=True)]
        assert counts / 1500 == pytest.approx(exact(seen, pairwise), abs=ERRORS[neuron] + 0.02)


def test_confidences_multiply_the_probabilities():
    model = PairwiseModel([[0, 1], [2, 3]], {(0, 1): np.eye(2)}, names="ab").given(
        [[0.2, 0.8], None]
    )
    assert model.scores() == pytest.approx(np.array([[3, 3], [3, 5]]) + np.log([[0.25], [1]]))
    assert model.names == ("a", "b")


@each_neuron
def test_the_last_temperature_is_the_one_counted(neuron):
    parts = loopy(5, (2, 3))
    sampler = PairwiseSampler(
        PairwiseModel(*parts), neuron=neuron, sweeps=2000, temperature=[0.5, 3], rise=0.25
    )
    assert sample(sampler)["counts"] / 2000 == pytest.approx(exact(*parts, 3), abs=0.05)


@each_neuron
def test_each_passed_sweep_gives_one_possible_assignment(neuron):
    sampler = PairwiseSampler(PairwiseModel(*locked()), neuron=neuron, sweeps=300, depth=2)
    result = sample(sampler)
    ticks, states = result.circuit.outputs["counts"].spikes_in(result.spikes)
    assert not (ticks % sampler.sweep_ticks).any()
    assert {tuple(row) for row in states.reshape(-1, 3).tolist()} == {(0, 2, 4), (1, 3, 5)}
    assert 30 < len(ticks) // 3 < 270


@settings(max_examples=12)
@given(
    sizes=st.lists(st.integers(1, 4), min_size=1, max_size=4),
    neuron=st.sampled_from(list(ERRORS)),
    temperature=st.sampled_from([1, (3, 2, 1)]),
    evidence=st.booleans(),
    depth=st.sampled_from([None, 3]),
)
def test_the_brick_is_as_it_declares(sizes, **options):
    def agree(counts, expected):
        return np.allclose(counts / counts.sum(), expected / expected.sum(), atol=0.2 / len(sizes))

    sampler = PairwiseSampler(PairwiseModel(*loopy(0, sizes, 0.7)), sweeps=200, **options)
    check_brick(sampler, sampler.coding, examples=1, agree=agree)


def test_seeds_repeat_and_differ_and_a_saved_circuit_is_the_same(tmp_path):
    sampler = PairwiseSampler(PairwiseModel(*loopy(0), names="abcd"), sweeps=50)
    first, again, other = (sample(sampler, seed=seed) for seed in (0, 0, 1))
    assert first["counts"].tolist() == again["counts"].tolist() != other["counts"].tolist()
    sl.save(first.circuit, tmp_path / "model.loom")
    loaded = sl.load(tmp_path / "model.loom")
    assert loaded.neurons.names[loaded.outputs["counts"].neurons[3]] == "b = 1"
    spikes = sl.simulate(loaded, ticks=loaded.tick_bound, spikes=([0], [0])).spikes
    assert spikes.neurons.tolist() == first.spikes.neurons.tolist()


@pytest.mark.parametrize(
    ("neuron", "step", "largest"), [("bayesian", 1 / 256, 127), ("random_threshold", 1, 255)]
)
def test_the_circuit_suits_fixed_point_hardware(neuron, step, largest):
    model = PairwiseModel(*loopy(0))
    circuit = PairwiseSampler(model, neuron=neuron, evidence=True).program().link()
    weights = np.asarray(circuit.synapses.weight)
    assert not (weights % step).any()
    assert abs(weights).max() <= largest
    assert circuit.synapses.delay.max() <= 8
    assert set(circuit.neurons.parameters["decay"].tolist()) == {0, 1}
    assert not circuit.policies


def test_chains_that_stay_apart_give_a_warning():
    with pytest.warns(sl.ApproximationWarning, match="The chains disagree"):
        marginals(PairwiseModel(*ferromagnet()), depth=6, samples=100)


@pytest.mark.parametrize("function", [marginals, most_probable])
def test_a_model_with_no_possible_assignment_is_reported(function):
    with pytest.raises(sl.InputError, match="Variable 1 has no possible state"):
        function(PairwiseModel([[0], [-np.inf, 0]], {(0, 1): SAME[:1]}))
    model = PairwiseModel([[0, -np.inf], [-np.inf, 0]], {(0, 1): SAME})
    with pytest.raises(sl.InputError, match=r"No sweep .* possible assignment"):
        function(model, chains=1)


@settings(max_examples=25)
@given(st.lists(st.integers(1, 3), min_size=1, max_size=4), st.integers(0, 99))
def test_scores_agree_with_enumeration(sizes, seed):
    unary, pairwise = loopy(seed, sizes)
    pairwise |= {(j, i): 2 * table.T for (i, j), table in pairwise.items()}
    model = pickle.loads(pickle.dumps(PairwiseModel(unary, pairwise)))
    states, scores = listed(unary, pairwise)
    assert model.scores().ravel() == pytest.approx(scores)
    assert model.score(states[-1]) == pytest.approx(scores[-1])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([], {}), "at least one variable"),
        ((3, {}), "must be a list"),
        (([0, 1], {}), r"unary\[0\] must be 1-D"),
        (([[0], []], {}), r"unary\[1\] must be 1-D and not empty"),
        (([["a"]], {}), "real numbers"),
        (([[0, np.nan]], {}), "not NaN"),
        (([[0, np.inf]], {}), r"holds \+inf"),
        (([[-np.inf]], {}), "nothing is possible"),
        (([[0]], []), "must be a dict"),
        (([[0]], {(0, 0): [[0]]}), "two different variables"),
        (([[0], [0]], {(0, 2): [[0]]}), "from 0 to 1"),
        (([[0], [0, 0]], {(0, 1): [[0], [0]]}, "xy"), "a row for each state of 'x'"),
        (
            ([[0], [0, 0]], {(0, 1): [[0, -np.inf]], (1, 0): [[-np.inf], [0]]}),
            "nothing is possible",
        ),
        (([[0]], {}, "xy"), "2 names for 1 variables"),
    ],
)
def test_a_bad_model_is_refused(arguments, message):
    with pytest.raises(sl.InputError, match=message):
        PairwiseModel(*arguments[:2], names=arguments[2] if arguments[2:] else None)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda m: PairwiseSampler(m.unary), "Expected a PairwiseModel"),
        (lambda m: PairwiseSampler(m, neuron="bayes"), "Did you mean 'bayesian'"),
        (lambda m: PairwiseSampler(m, sweeps=0), "sweeps must be"),
        (lambda m: PairwiseSampler(m, temperature=[]), "temperature is empty"),
        (lambda m: PairwiseSampler(m, temperature=[1, 0]), "above 0"),
        (lambda m: PairwiseSampler(m, temperature=[2, 1], burn_in=0), "burn_in must be"),
        (lambda m: PairwiseSampler(m, temperature=1e-6), "raise the temperature"),
        (lambda m: PairwiseSampler(m, evidence=[[1, 2], None]), "True or False"),
        (lambda m: PairwiseSampler(m, rise=0.3), "rise must be one of"),
        (lambda m: PairwiseSampler(m).encode([None, None]), "evidence=True"),
        (lambda m: PairwiseSampler(m, evidence=True).layout(sl.Binary(high=3)), "must come as"),
        (lambda m: m.given([None]), "each of 2 variables"),
        (lambda m: m.given([[0, 0], None]), "not all 0"),
        (lambda m: m.given([[-1, 1], None]), "at least 0"),
        (lambda m: m.given([None, [1, 1]]), "variable 1 must be 3 numbers"),
        (lambda m: m.score([0, 3]), "An assignment has"),
        (lambda m: m.split([1, 2]), "a value for each state"),
        (lambda m: marginals(m, depth=-1), "depth must be"),
        (lambda m: most_probable(m, chains=0), "chains must be"),
        (lambda m: PairwiseModel(np.zeros((30, 2)), {}).scores(), "too large to list"),
    ],
)
def test_bad_arguments_are_refused(call, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        call(PairwiseModel(*loopy(0, (2, 3))))
