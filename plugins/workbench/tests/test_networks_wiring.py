import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from scipy.spatial.distance import cdist

import spikeloom as sl
from spikeloom_workbench import (
    ByDistance,
    Explicit,
    Full,
    Group,
    Normal,
    OneToOne,
    Proportional,
    Random,
    Template,
    Uniform,
)


def wired(pre, post, *pattern, copies=(), seed=0, **settings):
    """Build copies of a group `a` that feeds a group `b`, or itself if `post` is None."""
    pair, whole = Template(), Template()
    pair.place("a", pre if isinstance(pre, Group) else Group("lif", pre))
    if post is not None:
        pair.place("b", post if isinstance(post, Group) else Group("lif", post))
    pair.connect("a", "a" if post is None else "b", *pattern, **settings)
    whole.place("pair", pair, copies=copies)
    return whole.build(seed=seed)


def rows(circuit, *columns):
    return list(zip(*(getattr(circuit.synapses, name).tolist() for name in columns), strict=True))


def pairs(circuit):
    return rows(circuit, "pre", "post")


def cloud(points):
    return Group("lif", len(points), positions=points)


def test_full_wiring_takes_a_matrix_with_a_row_for_each_source():
    circuit = wired(2, 3, weight=[[1, 2, 3], [4, 5, 6]], delay=[[7], [8]])
    assert rows(circuit, "pre", "post", "weight", "delay") == [
        (0, 2, 1, 7), (0, 3, 2, 7), (0, 4, 3, 7), (1, 2, 4, 8), (1, 3, 5, 8), (1, 4, 6, 8),
    ]  # fmt: skip


def test_without_loops_the_diagonal_is_left_out_of_each_copy():
    circuit = wired(2, None, Full(loops=False), weight=[[1, 2], [3, 4]], copies=2)
    assert rows(circuit, "pre", "post", "weight") == [(0, 1, 2), (1, 0, 3), (2, 3, 2), (3, 2, 3)]


def test_one_to_one_and_explicit_wiring_stay_within_their_copy():
    assert pairs(wired(2, 2, OneToOne(), copies=2)) == [(0, 4), (1, 5), (2, 6), (3, 7)]
    circuit = wired(2, 1, Explicit([(1, 0), (1, 0), (0, 0)]), weight=[1, 2, 3], copies=2)
    assert rows(circuit, "pre", "post", "weight") == [
        (1, 4, 1), (1, 4, 2), (0, 4, 3), (3, 5, 1), (3, 5, 2), (2, 5, 3),
    ]  # fmt: skip


@pytest.mark.parametrize(
    ("pattern", "count"),
    [
        (Random(0), 0),
        (Random(1e-300), 0),
        (Random(1), 12),
        (Random(fan_in=0), 0),
        (Explicit([]), 0),
        (ByDistance(9, probability=0), 0),
        (ByDistance(0), 3),
    ],
)
def test_the_extremes_make_none_or_all(pattern, count):
    circuit = wired(3, 4, pattern, weight=Uniform(0, 1), delay=Proportional(1, 1))
    assert len(set(pairs(circuit))) == circuit.synapse_count == count


def counts_over_copies(circuit, copies, sources, targets):
    pre, post = circuit.synapses.pre, circuit.synapses.post - copies * sources
    assert (pre // sources == post // targets).all()
    assert len(np.unique(pre.astype(int) * 2**31 + post)) == len(pre)
    places = pre % sources * targets + post % targets
    return np.bincount(places, minlength=sources * targets).reshape(sources, targets)


def assert_binomial(counts, trials, chances):
    chances = np.broadcast_to(chances, counts.shape)
    assert not counts[chances == 0].any()
    assert (counts[chances == 1] == trials).all()
    variance = trials * chances * (1 - chances)
    excess = counts - trials * chances
    assert abs(excess.sum()) < 4 * np.sqrt(variance.sum())
    scores = excess[variance > 5] ** 2 / variance[variance > 5]
    assert 1e-4 < stats.chi2.sf(scores.sum(), len(scores)) < 1 - 1e-4


@pytest.mark.parametrize(
    ("pattern", "probability"),
    [(Random(0.1), 0.1), (Random(fan_in=4), 4 / 20), (Random(fan_out=6), 6 / 10)],
)
def test_random_wiring_makes_every_pair_equally_likely(pattern, probability):
    counts = counts_over_copies(wired(20, 10, pattern, copies=1000), 1000, 20, 10)
    assert_binomial(counts, 1000, probability)


@given(st.integers(2, 40), st.data(), st.booleans(), st.sampled_from(["fan_in", "fan_out"]))
@settings(max_examples=50)
def test_a_fixed_fan_is_exact_without_repeats(count, data, loops, side):
    fan = data.draw(st.integers(0, count - (not loops)))
    circuit = wired(count, None, Random(loops=loops, **{side: fan}), copies=3)
    pre, post = circuit.synapses.pre, circuit.synapses.post
    assert (np.bincount(post if side == "fan_in" else pre, minlength=3 * count) == fan).all()
    assert len(set(pairs(circuit))) == len(pre)
    assert (pre // count == post // count).all()
    assert loops or (pre != post).all()


POINTS = st.lists(st.tuples(*[st.integers(-4, 4)] * 3), min_size=1, max_size=70).map(np.array)


@given(POINTS, POINTS, st.sampled_from([0, 1, 2.5, 3, 20]))
@settings(max_examples=50)
def test_a_radius_gives_the_pairs_that_scipy_finds(pre, post, radius):
    expected = np.argwhere(cdist(pre, post) <= radius) + np.array([0, len(pre)])
    assert pairs(wired(cloud(pre), cloud(post), ByDistance(radius))) == list(map(tuple, expected))


def test_a_radius_reaches_a_neighbour_that_rounding_puts_just_outside():
    circuit = wired(1, Group("lif", 9, spacing=0.1), ByDistance(0.3))
    assert circuit.synapse_count == 4


@pytest.mark.parametrize(
    ("pattern", "profile"),
    [
        (ByDistance(sigma=1.5), lambda d: np.exp(-(d**2) / 4.5)),
        (ByDistance(length=2, probability=0.45), lambda d: 0.45 * np.exp(-d / 2)),
        (ByDistance(4, probability=0.29), lambda d: 0.29 * (d <= 4)),
        (ByDistance(3, sigma=9, probability=0.9), lambda d: 0.9 * np.exp(-(d**2) / 162) * (d <= 3)),
    ],
)
def test_the_chance_of_each_pair_follows_its_distance(pattern, profile):
    pre, post = np.split(np.random.default_rng(1).uniform(0, 8, (70, 3)), [30])
    circuit = wired(cloud(pre), cloud(post), pattern, copies=500)
    assert_binomial(counts_over_copies(circuit, 500, 30, 40), 500, profile(cdist(pre, post)))


def test_the_far_tail_of_one_large_sheet_is_not_cut_off():
    circuit = wired((40, 40), None, ByDistance(length=1.5, probability=0.5))
    points, synapses = circuit.neurons.positions, circuit.synapses
    distances = cdist(points, points)
    expected, edges = np.histogram(distances, range(0, 17), weights=np.exp(-distances / 1.5) / 2)
    found, _ = np.histogram(distances[synapses.pre, synapses.post], edges)
    assert (abs(found - expected) < 4 * np.sqrt(expected)).all()


@pytest.mark.parametrize(
    ("pattern", "expected"),
    [
        (Random(1e-6), 10_000),
        (Random(fan_in=1), 100_000),
        (ByDistance(40_000, probability=1e-6), 6400),
    ],
)
def test_sparse_wiring_never_visits_all_of_ten_billion_pairs(pattern, expected):
    assert wired(100_000, None, pattern).synapse_count == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(
    ("weight", "law"),
    [
        (Uniform(-1, 3), stats.uniform(-1, 4)),
        (Normal(2, 0.5), stats.norm(2, 0.5)),
        (Normal(0, 2, low=-1, high=4), stats.truncnorm(-0.5, 2, 0, 2)),
        (Normal(0, 1, low=12), stats.truncnorm(12, np.inf)),
    ],
)
def test_random_weights_follow_their_law(weight, law):
    assert stats.kstest(wired(70, 70, weight=weight).synapses.weight, law.cdf).pvalue > 1e-3


def test_random_delays_are_whole_and_include_both_ends_equally():
    delays, counts = np.unique(
        wired(70, 70, delay=Uniform(2, 5)).synapses.delay, return_counts=True
    )
    assert delays.tolist() == [2, 3, 4, 5]
    assert stats.chisquare(counts).pvalue > 1e-3
    assert wired(70, 70, delay=Normal(2, 3, low=1)).synapses.delay.min() == 1


def test_weights_and_delays_can_grow_with_distance():
    far = cloud([(3, 4, 0), (0, 0, 1), (0, 0, 0.4)])
    circuit = wired(1, far, weight=Proportional(-10, 1), delay=Proportional(0.5, 1))
    assert rows(circuit, "weight", "delay") == [(-49, 4), (-9, 2), (-3, 1)]


def test_a_rule_and_its_parameters_reach_the_synapses():
    rule = wired(2, 2, weight=0.5, rule="pair_stdp", high=0.75).synapses.rule[3]
    assert (rule.name, dict(rule.parameters)["high"]) == ("pair_stdp", 0.75)


@pytest.mark.parametrize("pattern", [Random(0.3), Random(fan_out=3), ByDistance(sigma=3)])
def test_a_seed_repeats_and_differs_from_another(pattern):
    first, again, other = (
        rows(wired(20, 20, pattern, weight=Uniform(0, 1), seed=seed), "pre", "post", "weight")
        for seed in (0, 0, 1)
    )
    assert first == again
    assert [row[:2] for row in first] != [row[:2] for row in other]


def test_another_wiring_or_weight_leaves_the_pairs_as_they_were():
    def build(more):
        net = Template()
        net.place("a", Group("lif", 20))
        net.place("b", Group("lif", 20))
        if more:
            net.connect("b", "a", Random(0.5))
        net.connect("a", "b", Random(0.2), weight=Uniform(0, 1) if more else 1)
        return [pair for pair in pairs(net.build()) if pair[0] < 20]

    assert build(more=True) == build(more=False)


def test_the_same_wiring_twice_draws_anew():
    net = Template()
    net.place("a", Group("lif", 50))
    for _ in range(2):
        net.connect("a", "a", Random(fan_in=1))
    assert len(set(pairs(net.build()))) > 90


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Random(), "exactly one of"),
        (lambda: Random(0.1, fan_in=2), "exactly one of"),
        (lambda: Random(1.5), "probability must be at most 1, not 1.5"),
        (lambda: Random(fan_in=2.5), "fan_in must be a whole number"),
        (lambda: ByDistance(), "needs a radius"),
        (lambda: ByDistance(np.nan), "radius must be"),
        (lambda: ByDistance(sigma=0), "sigma must be at least"),
        (lambda: Explicit([1, 2, 3]), "rows of"),
        (lambda: Explicit([(0, -1)]), "at least 0"),
        (lambda: Uniform(2, 1), "low above high"),
        (lambda: Normal(0, -1), "deviation must be at least 0"),
        (lambda: Normal(0, 0, low=1), "never falls"),
        (lambda: wired(2, 3, OneToOne()), "2 sources but 3 targets"),
        (lambda: wired(2, 3, Explicit([(0, 3)])), "names target 3"),
        (lambda: wired(3, None, Random(fan_in=3, loops=False)), "only 2 neurons"),
        (lambda: wired(2, 3, "full"), "Expected a pattern"),
        (lambda: wired(2, 3, weight=[1, 2]), r"synapses have shape \(2, 3\)"),
        (lambda: wired(2, 3, weight=np.inf), "finite"),
        (lambda: wired(2, 3, weight="1"), "must be made of real numbers"),
        (lambda: wired(2, 3, Random(0.5), weight=[1, 2]), "cannot be a list"),
        (lambda: wired(2, 3, delay=0), "at least 1"),
        (lambda: wired(2, 3, delay=1.5), "whole number"),
        (lambda: wired(2, 3, delay=Normal(9, 1)), "low=1"),
        (lambda: wired(2, 3, delay=Uniform(1, 2.5)), "whole number"),
        (lambda: wired(2, 3, delay=Proportional(1)), "Wiring 'a' to 'b'.* delay of 0"),
        (lambda: wired(2, 3, rule="pair_stpd"), "Did you mean 'pair_stdp'"),
        (lambda: wired(2, 3, rule="pair_stdp", hihg=1), "Did you mean 'high'"),
    ],
)
def test_a_mistake_is_named(make, message):
    with pytest.raises(sl.InputError, match=message):
        make()


@pytest.mark.parametrize("pattern", [Full(), Random(0.5), ByDistance(sigma=1e5)])
def test_too_many_synapses_are_refused_before_any_is_drawn(pattern):
    with pytest.raises(sl.CapacityError, match="synapses, but the limit is 2,147,483,647"):
        wired(100_000, None, pattern)
