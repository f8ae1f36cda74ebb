import signal

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from spikeloom import CapacityError, InputError
from spikeloom.kernels import (
    bernoulli_counts,
    bernoulli_spikes,
    poisson_counts,
    poisson_spikes,
    simd_levels,
    uniform,
)

SAMPLERS = [bernoulli_spikes, bernoulli_counts, poisson_spikes, poisson_counts]
UNLIKELY = 1e-4
WORD = 2**32 - 1


@pytest.fixture(scope="module", params=simd_levels())
def level(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SPIKELOOM_SIMD", request.param)
        yield


def philox(counter, key):
    a, b, c, d = np.broadcast_arrays(*(np.asarray(word, np.uint64) for word in counter))
    k0, k1 = key
    for _ in range(10):
        left, right = 0xD2511F53 * a, 0xCD9E8D57 * c
        a, b, c, d = (right >> 32) ^ b ^ k0, right & WORD, (left >> 32) ^ d ^ k1, left & WORD
        k0, k1 = (k0 + 0x9E3779B9) & WORD, (k1 + 0xBB67AE85) & WORD
    return a, b, c, d


def plain_uniform(ticks, neurons, seed=0, stream=1, first_tick=0):
    tick = np.arange(ticks, dtype=np.uint64)[:, None] + first_tick
    neuron, key = np.arange(neurons, dtype=np.uint64), (seed & WORD, seed >> 32)
    shared = philox((neuron // 16, 2 * stream, tick & WORD, tick >> 32), key)
    own = philox((neuron, 2 * stream + 1, tick & WORD, tick >> 32), key)
    top = np.choose((neuron // 4 % 4).astype(int), shared) >> 8 * (neuron % 4) & 255
    return ((top << 45 | (own[1] << 32 | own[0]) >> 19) + 1) / 2**53


def raster(spikes, ticks, neurons):
    fired = np.zeros((ticks, neurons), bool)
    fired[spikes] = True
    return fired


def fit(samples, law, bins=40):
    """Return the p-value of a chi-square test on bins of about equal chance."""
    mean, spread = law.mean(), law.std()
    edges = np.unique(np.floor(mean + spread * stats.norm.ppf(np.linspace(1e-3, 1 - 1e-3, bins))))
    edges = edges[(law.cdf(edges) > 1e-4) & (law.sf(edges) > 1e-4)]
    seen = np.bincount(np.searchsorted(edges, samples.ravel()), minlength=len(edges) + 1)
    return stats.chisquare(seen, samples.size * np.diff([0, *law.cdf(edges), 1])).pvalue


@st.composite
def draws(draw):
    return {
        "seed": draw(st.sampled_from([0, 1, 2**32, 2**64 - 1]) | st.integers(0, 2**64 - 1)),
        "stream": draw(st.sampled_from([0, 1, 2**31 - 1])),
        "first_tick": draw(st.sampled_from([0, 5, 2**32 - 3, 2**62 - 200])),
    }


@pytest.mark.parametrize(
    ("counter", "key", "block"),
    [
        ([0] * 4, [0] * 2, [0x6627E8D5, 0xE169C58D, 0xBC57AC4C, 0x9B00DBD8]),
        ([WORD] * 4, [WORD] * 2, [0x408F276D, 0x41C83B0E, 0xA20BC7C6, 0x6D5451FD]),
        (
            [0x243F6A88, 0x85A308D3, 0x13198A2E, 0x03707344],
            [0xA4093822, 0x299F31D0],
            [0xD16CFE09, 0x94FDCCEB, 0x5001E420, 0x24126EA1],
        ),
    ],
)
def test_plain_model_gives_the_known_answers_of_random123(counter, key, block):
    assert list(philox(counter, key)) == block


def test_top_bytes_of_the_first_neurons_spell_the_known_answer_for_zeros():
    top = np.ceil(uniform(0, np.arange(16), stream=0) * 256) - 1
    assert top.astype(np.uint8).view("<u4").tolist() == [
        0x6627E8D5,
        0xE169C58D,
        0xBC57AC4C,
        0x9B00DBD8,
    ]


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(0, 40), st.integers(0, 70), draws())
def test_uniform_equals_the_plain_model(ticks, neurons, draws):
    at = np.arange(ticks)[:, None] + draws["first_tick"]
    numbers = uniform(at, np.arange(neurons), seed=draws["seed"], stream=draws["stream"])
    assert np.array_equal(numbers, plain_uniform(ticks, neurons, **draws))


def test_uniform_broadcasts_and_takes_pairs_in_any_order():
    plain = plain_uniform(300, 300)
    ticks, neurons = np.random.default_rng(0).integers(300, size=(2, 70_000), dtype=np.int16)
    assert np.array_equal(uniform(ticks, neurons), plain[ticks, neurons])
    assert np.array_equal(uniform(np.arange(300), 7), plain[:, 7])
    assert uniform(3, 7).shape == ()
    assert uniform(3, 7) == plain[3, 7]


def test_uniform_is_flat_in_its_high_and_low_bits():
    numbers = uniform(np.arange(400)[:, None], np.arange(500)).ravel()
    for shift in (10, 30, 53):
        digits = (numbers * 2.0**shift).astype(np.int64) % 1024
        assert stats.chisquare(np.bincount(digits)).pvalue > UNLIKELY


@pytest.mark.parametrize(
    "step", [{"tick": 1}, {"neuron": 1}, {"neuron": 4}, {"neuron": 16}, {"seed": 1}, {"stream": 1}]
)
def test_neighbouring_numbers_are_independent(step):
    def eighths(tick=0, neuron=0, seed=0, stream=0):
        ticks, neurons = np.arange(0, 600, 2)[:, None], np.arange(0, 9900, 33)
        numbers = uniform(ticks + tick, neurons + neuron, seed=seed, stream=stream)
        return np.ceil(8 * numbers).astype(int).ravel() - 1

    assert stats.chisquare(np.bincount(8 * eighths() + eighths(**step))).pvalue > UNLIKELY


@settings(derandomize=True, deadline=None, max_examples=25)
@given(
    st.lists(st.sampled_from([0, 1, 1 / 256, 255 / 256, 5e-324]) | st.floats(0, 1), max_size=70),
    st.integers(0, 200),
    draws(),
)
def test_neuron_spikes_when_its_number_is_at_most_p(level, p, ticks, draws):
    fired = plain_uniform(ticks, len(p), **draws) <= p
    at, neurons = bernoulli_spikes(p, ticks, **draws)
    assert at.dtype == neurons.dtype == np.int64
    assert np.array_equal((at - draws["first_tick"], neurons), np.nonzero(fired))
    assert np.array_equal(bernoulli_counts(p, ticks, **draws), fired.sum(axis=0))


def test_last_bit_of_p_decides_a_tie(level):
    numbers = plain_uniform(1, 3000)[0]
    assert len(bernoulli_spikes(numbers, 1)[0]) == 3000
    assert len(bernoulli_spikes(np.nextafter(numbers, 0), 1)[0]) == 0


def test_far_more_spikes_than_expected_are_all_kept(level):
    p = uniform(0, np.arange(150_000))
    assert np.array_equal(bernoulli_spikes(p, 1)[1], np.arange(150_000))


@pytest.mark.parametrize("p", [0.002, 0.2, 0.97])
def test_counts_over_ticks_and_over_neurons_are_binomial(p):
    ticks, neurons = bernoulli_spikes(np.full(2000, p), 2000)
    assert fit(np.bincount(ticks, minlength=2000), stats.binom(2000, p)) > UNLIKELY
    assert fit(np.bincount(neurons, minlength=2000), stats.binom(2000, p)) > UNLIKELY
    assert np.array_equal(
        bernoulli_counts(np.full(2000, p), 2000), np.bincount(neurons, minlength=2000)
    )


def test_gaps_between_spikes_are_geometric():
    ticks, _ = bernoulli_spikes([0.05], 1_000_000)
    assert fit(np.diff(ticks), stats.geom(0.05)) > UNLIKELY


def test_default_stream_is_independent_of_firing():
    p = np.full(300, 0.5)
    default = raster(bernoulli_spikes(p, 300), 300, 300)
    firing = raster(bernoulli_spikes(p, 300, stream=0), 300, 300)
    assert stats.chisquare(np.bincount((2 * default + firing).ravel())).pvalue > UNLIKELY


def test_small_poisson_counts_invert_the_uniform_number(level):
    rates = np.array([0, 1e-300, 1e-9, 1e-3, 0.7, 0.7, *np.linspace(0.1, 39.999, 31)])
    tails = stats.poisson.sf(np.arange(110)[:, None, None], rates)
    expected = (plain_uniform(1100, len(rates), seed=3) <= tails).sum(axis=0)
    assert np.array_equal(poisson_counts(rates, 1100, seed=3), expected)


@pytest.mark.parametrize("rate", [1e-3, 0.5, 7, 39.9, 40, 41.5, 1000, 1e6 + 0.5, 1e10, 1e15])
def test_poisson_counts_have_their_distribution(rate):
    law = stats.poisson(rate) if rate < 1e9 else stats.norm(rate - 0.5, rate**0.5)
    assert fit(poisson_counts(np.full(600, rate), 500), law) > UNLIKELY


@pytest.mark.parametrize("rate", [3, 300])
def test_poisson_counts_of_neighbours_are_uncorrelated(rate):
    scores = (poisson_counts(np.full(400, rate), 400) - rate) / rate**0.5
    for axis in (0, 1):
        assert abs(np.mean(scores * np.roll(scores, 1, axis))) < 4 / 400


def test_poisson_train_fires_where_the_count_is_not_zero(level):
    rates = np.array([0, 1e-12, 0.01, 0.3, 0.3, 2, 39, 40, 1e15])
    fired = raster(poisson_spikes(rates, 3000), 3000, len(rates))
    assert np.array_equal(fired, plain_uniform(3000, len(rates)) <= -np.expm1(-rates))
    assert np.array_equal(fired, poisson_counts(rates, 3000) > 0)


def test_tiny_rates_keep_their_precision():
    numbers = uniform(0, np.arange(200_000))
    neuron, rate = int(np.argmin(numbers)), -np.log1p(-numbers.min())
    for factor, count in [(1 + 1e-14, 1), (1 - 1e-14, 0)]:
        assert poisson_counts(np.full(neuron + 1, rate * factor), 1)[0, neuron] == count


def test_large_poisson_counts_are_the_same_everywhere(level):
    assert poisson_counts([40, 1234.5, 1e15], 2000, seed=7).sum(axis=0).tolist() == [
        80074,
        2469381,
        1999999998947768194,
    ]


@settings(derandomize=True, deadline=None, max_examples=10)
@given(
    st.lists(st.floats(0, 2) | st.floats(0, 100), min_size=1, max_size=40),
    st.integers(0, 150),
    st.integers(0, 40),
)
def test_cutting_ticks_or_dropping_neurons_changes_nothing(level, rates, cut, kept):
    whole = poisson_counts(rates, 150)
    pieces = [poisson_counts(rates, cut), poisson_counts(rates, 150 - cut, first_tick=cut)]
    assert np.array_equal(np.vstack(pieces), whole)
    assert np.array_equal(poisson_counts(rates[:kept], 150), whole[:, :kept])

    pieces = [poisson_spikes(rates, cut), poisson_spikes(rates, 150 - cut, first_tick=cut)]
    assert np.array_equal(np.hstack(pieces), np.nonzero(whole))
    assert np.array_equal(poisson_spikes(rates[:kept], 150), np.nonzero(whole[:, :kept]))


@pytest.mark.parametrize("sampler", SAMPLERS)
def test_any_layout_of_the_values_will_do(sampler):
    values = np.arange(32) / 32
    unaligned = np.frombuffer(b"\0" + values.tobytes(), offset=1)
    for same in (np.repeat(values, 2)[::2], values.astype("f4"), values.astype(">f8"), unaligned):
        assert np.array_equal(sampler(same, 9), sampler(values, 9))


@pytest.mark.parametrize("sampler", SAMPLERS)
@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        ([0.5, np.nan], {}, r"must be a finite number, not NaN \(at index 1\)"),
        ([-0.1], {}, "must be at least 0, not -0.1"),
        ([1e16], {}, "must be at most 1"),
        (0.5, {}, r"one number for each neuron, but has shape \(\). Pass np.full"),
        ([[0.5]], {}, r"has shape \(1, 1\). Pass np.ravel"),
        (["often"], {}, "must be made of real numbers"),
        ([0.5], {"ticks": -1}, "ticks must be at least 0"),
        ([0.5], {"ticks": 2.5}, "ticks must be a whole number"),
        ([0.5], {"seed": 2**64}, "seed must be at most"),
        ([0.5], {"seed": None}, "seed must be a whole number"),
        ([0.5], {"stream": 2**31}, "stream must be at most"),
        ([0.5], {"first_tick": -1}, "first_tick must be at least 0"),
        ([0.5], {"first_tick": 2**62 - 1}, r"first_tick \+ ticks must be at most"),
    ],
)
def test_bad_arguments_are_named(sampler, values, options, message):
    with pytest.raises(InputError, match=message):
        sampler(values, **{"ticks": 5, **options})


@pytest.mark.parametrize(
    ("ticks", "neurons", "message"),
    [
        (-1, 0, "ticks must be at least 0"),
        (0, 2**31, "neurons must be at most"),
        (0.5, 0, "ticks must be a whole number"),
        ([0, 1], [0, 1, 2], "shapes do not match"),
    ],
)
def test_uniform_names_bad_arguments(ticks, neurons, message):
    with pytest.raises(InputError, match=message):
        uniform(ticks, neurons)


def test_results_too_large_for_memory_are_refused():
    for sampler in (bernoulli_spikes, poisson_spikes, poisson_counts):
        with pytest.raises(CapacityError, match="carry on with first_tick="):
            sampler(np.ones(1000), 10**15)
    with pytest.raises(CapacityError, match="fewer at a time"):
        uniform(np.arange(10**6)[:, None], np.arange(10**6))


@pytest.mark.parametrize("sampler", [bernoulli_spikes, bernoulli_counts])
def test_ctrl_c_stops_a_long_call(sampler):
    handler = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
    try:
        with pytest.raises(KeyboardInterrupt):
            sampler(np.zeros(1000), 10**15)
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, handler)
