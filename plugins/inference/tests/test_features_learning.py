"""What the feature learner's circuits learn and compute."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.signal import correlate2d
from sklearn.datasets import load_digits
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import spikeloom as sl
from benchmarks.datasets import read_digits
from spikeloom_inference import FeatureLearner
from spikeloom_sim_reference import Reference


def patterns(side):
    (row, column), half = np.indices((side, side)), side // 2
    return np.array([row < half, column < half, abs(row - column) < half, row + column >= side])


PATTERNS = patterns(5)


def noisy_patterns(count, seed=0, side=5):
    rng = np.random.default_rng(seed)
    which = rng.integers(len(PATTERNS), size=count)
    return patterns(side)[which] ^ (rng.random((count, side, side)) < 0.05)


def wrong_pixels(learner):
    """For each pattern, the pixels in which the nearest feature differs from it."""
    planted = patterns(learner.kernel)[:, None]
    return (planted != (learner.components_ > 0.5)).sum(axis=(2, 3)).min(axis=1)


@pytest.mark.parametrize("seed", range(3))
def test_learning_finds_planted_patterns(seed):
    images = noisy_patterns(1000, seed)
    learner = FeatureLearner(6, ticks=200, random_state=seed)
    assert wrong_pixels(learner.fit(images)).max() <= 1
    assert wrong_pixels(learner.set_params(passes=0).fit(images)).min() >= 5


@pytest.mark.parametrize("side", [3, 12])
def test_small_and_large_kernels_find_them_too(side):
    learner = FeatureLearner(6, kernel=side, ticks=300).fit(noisy_patterns(500, side=side))
    assert wrong_pixels(learner).max() <= 0.02 * side**2


@pytest.mark.parametrize("readout", ["relu", "bayesian"])
def test_a_feature_answers_most_where_its_pattern_lies(readout):
    learner = FeatureLearner(6, stride=5, ticks=200, readout=readout)
    images = noisy_patterns(4000)
    quilts = images.reshape(-1, 2, 2, 5, 5).swapaxes(2, 3).reshape(-1, 10, 10)
    quilt = PATTERNS.reshape(2, 2, 5, 5).swapaxes(1, 2).reshape(10, 10)
    maps = learner.fit(quilts).transform([quilt]).reshape(6, 4)
    nearest = np.abs(PATTERNS[:, None] - learner.components_).sum(axis=(2, 3)).argmin(axis=1)
    assert maps[nearest].argmax(axis=1).tolist() == [0, 1, 2, 3]


def test_no_feature_is_spent_on_the_background():
    images = np.pad(noisy_patterns(1000), ((0, 0), (0, 0), (0, 45)))
    learner = FeatureLearner(6, stride=5, ticks=200).fit(images)
    assert wrong_pixels(learner).max() <= 1
    assert learner.components_.mean(axis=(1, 2)).min() > 0.2


def test_a_weight_settles_at_the_log_of_its_input_s_chance_to_fire_in_the_window():
    learner = FeatureLearner(1, ticks=1000, learning_rate=0.002)
    active = np.log(2.5 * (1 - 0.9**30))
    expected = np.where(np.stack([~PATTERNS[0], PATTERNS[0]], axis=-1), active, -3)
    assert learner.fit([PATTERNS[0]] * 20).weights_[0] == pytest.approx(expected, abs=0.08)


def test_relu_rates_follow_a_rectified_correlation():
    images = np.random.default_rng(0).random((2, 9, 12)) < 0.4
    learner = FeatureLearner(3, kernel=(3, 4), stride=(2, 3), passes=0).fit(images)
    learner.set_params(readout_ticks=20_000)
    drives = [
        correlate2d(~images[1], weights[..., 0], "valid")
        + correlate2d(images[1], weights[..., 1], "valid")
        for weights in learner.weights_
    ]
    expected = np.maximum(np.array(drives)[:, ::2, ::3], 0) / (0.8 * 12)
    assert learner.maps_shape_ == expected.shape == (3, 4, 3)
    assert learner.transform(images)[1] == pytest.approx(expected.ravel(), abs=0.025)
    assert np.ptp(expected) > 0.2


@given(
    kernel=st.tuples(st.integers(1, 4), st.integers(1, 4)),
    stride=st.tuples(st.integers(1, 5), st.integers(1, 5)),
    connectivity=st.sampled_from([0.3, 1.0]),
    readout=st.sampled_from(["relu", "bayesian"]),
    seed=st.integers(0, 100),
)
@settings(max_examples=20)
def test_a_pixel_moves_only_the_places_that_cover_it(kernel, stride, connectivity, readout, seed):
    rng = np.random.default_rng(seed)
    images = np.repeat(rng.random((1, 6, 7)) < 0.5, 2, axis=0)
    row, column = rng.integers((6, 7))
    images[1, row, column] ^= True
    learner = FeatureLearner(2, kernel=kernel, stride=stride, random_state=seed)
    learner.set_params(connectivity=connectivity, readout=readout)
    before, after = learner.fit_transform(images).reshape(2, *learner.maps_shape_)
    for feature, *place in np.argwhere(before != after):
        within = np.array([row, column]) - np.multiply(place, stride)
        assert (within >= 0).all()
        assert not np.isnan(learner.components_[feature, *within])


def test_transform_counts_the_spikes_of_the_extraction_circuit():
    images = noisy_patterns(50)
    learner = FeatureLearner(4, kernel=3).fit(images)
    run = learner.simulate(images[0])
    fed = run.spikes.neurons < 50
    assert set(run.spikes.neurons[fed]) == set(2 * np.arange(25) + images[0].ravel())
    assert fed.sum() == pytest.approx(2.5 / 9 * 25 * 100, rel=0.1)
    inputs = run.spikes.ticks[fed], run.spikes.neurons[fed]
    spikes = sl.simulate(learner.extraction_circuit(), ticks=100, spikes=inputs).spikes
    counts = np.bincount(spikes.neurons, minlength=66)[50:].reshape(4, 4).T
    assert counts.any()
    assert learner.transform(images[:1])[0].tolist() == (counts.ravel() / 100).tolist()
    assert run.cost.spikes == fed.sum() + counts.sum()


def test_the_learned_circuit_is_50_by_9_by_9_with_the_learned_weights():
    learner = FeatureLearner().fit(noisy_patterns(20))
    circuit = learner.learned_circuit()
    sizes = [len(circuit.neurons.model.rows(model)) for model in ("lif", "bayesian", "relu")]
    assert sizes == [50, 9, 9]
    assert circuit.synapses.weight[:450].tolist() == learner.weights_.ravel().tolist()
    assert (learner.cost_.ticks, learner.cost_.synapses) == (20 * 100, circuit.synapse_count)


def test_each_feature_sees_its_own_share_of_the_pixels():
    learner = FeatureLearner(connectivity=0.6).fit(noisy_patterns(20))
    unseen = np.isnan(learner.components_).reshape(9, 25)
    assert unseen.sum(axis=1).tolist() == [10] * 9
    assert len(np.unique(unseen, axis=0)) == 9
    assert learner.extraction_circuit().synapse_count == 9 * 15 * 2


@pytest.mark.parametrize("kernel", [5, 7])
def test_every_constant_suits_eight_bits(kernel):
    learner = FeatureLearner(kernel=kernel, passes=300).fit([np.tri(7)])
    for circuit in learner.learned_circuit(), learner.extraction_circuit():
        assert np.abs(circuit.synapses.weight).max() < 8
        for name in {"intrinsic", "threshold", "floor"} & set(circuit.neurons.parameters):
            values = circuit.neurons.parameters[name]
            assert (np.abs(values[np.isfinite(values)]) < 8).all()


def test_both_circuits_run_on_the_given_target_which_needs_only_learning():
    loaded = []

    class Plain(Reference):
        features = frozenset({"learning"})

        def load(self, circuit, **options):
            loaded.append(sorted(circuit.neurons.model.used()))
            return super().load(circuit, **options)

    images = noisy_patterns(20)
    features = FeatureLearner(target=Plain()).fit_transform(images)
    assert loaded == [["bayesian", "lif", "relu"], ["lif", "relu"]]
    assert features.tolist() == FeatureLearner().fit_transform(images).tolist()


def test_a_seed_repeats_and_differs_from_the_next():
    images = noisy_patterns(20)
    first, again, other = (FeatureLearner(random_state=s).fit_transform(images) for s in (0, 0, 1))
    assert first.tolist() == again.tolist() != other.tolist()


def test_a_pipeline_reads_small_digits():
    rows, labels = load_digits(return_X_y=True)
    learner = FeatureLearner(kernel=4)
    model = make_pipeline(learner, StandardScaler(), LogisticRegression(max_iter=500))
    assert model.fit(rows[::2], labels[::2]).score(rows[1::2], labels[1::2]) > 0.88


def test_learned_features_of_mnist_beat_raw_pixels_and_untrained_features(data):
    digits = read_digits(data / "mnist", "train")
    images, labels = digits.images[:1600] > 127, digits.labels[:1600]

    def score(rows):
        return SVC(C=10).fit(rows[:600], labels[:600]).score(rows[600:], labels[600:])

    learned, untrained = (
        score(FeatureLearner(ticks=500, passes=passes).fit(images[:600]).transform(images))
        for passes in (2, 0)
    )
    assert learned > max(untrained, score(images.reshape(1600, -1))) + 0.005
