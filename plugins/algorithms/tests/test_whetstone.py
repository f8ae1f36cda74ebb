import json
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import signal
from sklearn import datasets
from sklearn.model_selection import cross_val_score, train_test_split
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

import spikeloom as sl
from benchmarks.datasets import read_digits
from spikeloom.testing import check_brick
from spikeloom_algorithms import ConvolutionLayer, Sort, Whetstone, WhetstoneClassifier
from spikeloom_algorithms._whetstone.geometry import Geometry
from spikeloom_algorithms._whetstone.soft_layer import SoftLayer

SMALL_NETWORKS = [
    ((1,), []),
    ((5,), [1]),
    ((6,), [7, 4]),
    ((5, 6), [ConvolutionLayer(3, size=2, pool=2)]),
    ((4, 7, 2), [ConvolutionLayer(3, size=(1, 3), pool=(1, 2)), ConvolutionLayer(2, size=2), 5]),
]


def fitted_to_noise(shape, layers, classes=3, low=0, high=15, **options):
    rng = np.random.default_rng(0)
    X = rng.integers(low, high + 1, (40, *shape))
    X.flat[:2] = low, high
    return WhetstoneClassifier(layers, epochs=5, **options).fit(X, np.arange(40) % classes), X


@cache
def digits():
    X, y = datasets.load_digits(return_X_y=True)
    return train_test_split(X.reshape(-1, 8, 8), y, test_size=300, random_state=0)


@cache
def digits_model():
    X, _, y, _ = digits()
    layers = [ConvolutionLayer(16, pool=2), ConvolutionLayer(32, size=2)]
    return WhetstoneClassifier(layers, epochs=30, batch_size=64).fit(X, y)


@settings(max_examples=20)
@given(network=st.sampled_from(SMALL_NETWORKS), classes=st.integers(1, 4), voters=st.integers(1, 3),
       low=st.sampled_from([0, -20, 3]), input_bits=st.integers(2, 6),
       batch=st.sampled_from([(), (0,), (1,), (2, 3)]))  # fmt: skip
def test_brick_passes_the_checker(network, classes, voters, low, input_bits, batch):
    model, _ = fitted_to_noise(*network, classes, low, voters=voters, input_bits=input_bits)
    coding = sl.Binary(low=low, high=15, shape=(*batch, *network[0]))
    check_brick(Whetstone(model), coding, examples=6)


@pytest.mark.parametrize("resolution", ["1/8", "1/10", "3/4", "3", "16"])
@pytest.mark.parametrize("levels", [(-60, 70), (0, 1), (-1, 0)])
def test_brick_rounds_any_resolution_down(resolution, levels):
    model, _ = fitted_to_noise((4,), [6], low=-8, high=7, input_bits=3)
    low, high = (level * Fraction(resolution) for level in levels)
    coding = sl.Binary(low=low, high=high, shape=(5, 4), resolution=resolution)
    check_brick(Whetstone(model), coding, examples=4)


def test_spikes_predict_as_the_network_does_in_a_tick_a_layer():
    (_, X, _, y), model = digits(), digits_model()
    answers, cost = model.predict_spiking(X, return_cost=True)
    assert np.array_equal(answers, model.predict(X))
    assert model.score(X, y) == np.mean(answers == y) > 0.9
    assert Whetstone(model).dimensions(sl.Binary(high=16, shape=(8, 8))).depth == 4 + 2
    single = [model.predict_spiking([x], return_cost=True)[1] for x in X[:2]]
    both = model.predict_spiking(X[:2], return_cost=True)[1]
    assert both.spikes == single[0].spikes + single[1].spikes
    assert cost.ticks == len(X) * single[0].ticks


def test_first_class_wins_a_tie_in_spikes():
    model, X = fitted_to_noise((6,), [8], classes=4, voters=1)
    votes = model.decision_function(X)
    tied = (votes == votes.max(axis=1, keepdims=True)).sum(axis=1) > 1
    assert len(set(votes[tied].argmax(axis=1))) > 1
    assert np.array_equal(model.predict_spiking(X), votes.argmax(axis=1))


def test_convolution_and_pooling_match_scipy():
    layer = ConvolutionLayer(3, size=(2, 3), pool=2)
    model, X = fitted_to_noise((6, 9, 2), [layer], low=-30, high=30, input_bits=4)
    (kernels, last), (thresholds, last_thresholds) = model.weights_, model.thresholds_
    assert model.resolution_ == 4
    for image, votes in zip(X // 4, model.decision_function(X), strict=True):
        sums = np.dstack([signal.correlate(image, k.reshape(2, 3, 2), "valid") for k in kernels])
        pooled = (sums > thresholds)[:4, :6].reshape(2, 2, 3, 2, 3).any(axis=(1, 3))
        assert np.array_equal(
            (last @ pooled.ravel() > last_thresholds).reshape(3, -1).sum(1), votes
        )


def test_gradients_match_finite_differences():
    rng = np.random.default_rng(0)
    layer = SoftLayer(Geometry((5, 6, 2), 3, kernel=(2, 2), pool=(2, 2)), 4, rng)
    layer.weights.values = layer.weights.values.astype(float)
    inputs, pull = rng.normal(size=(60, 7)), rng.normal(size=(12, 7))

    def loss():
        layer.forward(inputs)
        drive = layer._drive.reshape(pull.shape)
        integral_of_bell = (drive / (1 + drive**2) + np.arctan(drive)) / 4
        return np.sum(pull * integral_of_bell)

    before = loss()
    of_weights, _, of_sums = layer.backward(pull)
    of_inputs = layer.input_gradient(of_sums)
    for values, gradient in ((layer.weights.values, of_weights), (inputs, of_inputs)):
        nudge = 1e-7 * rng.normal(size=values.shape)
        values += nudge
        assert loss() - before == pytest.approx(np.sum(gradient * nudge), rel=1e-3)
        values -= nudge


def test_learns_a_subset_of_mnist(data):
    images, labels = read_digits(data / "mnist", "train")
    model = WhetstoneClassifier([100], epochs=6, dropout=0.15).fit(images[:4000], labels[:4000])
    assert model.score(images[4000:5000], labels[4000:5000]) > 0.9
    assert np.array_equal(model.predict_spiking(images[-50:]), model.predict(images[-50:]))


def test_works_in_scikit_learn_pipelines():
    X, y = datasets.load_wine(return_X_y=True)
    model = WhetstoneClassifier([4]).set_params(layers=[32], epochs=100)
    assert cross_val_score(make_pipeline(StandardScaler(), model), X, y, cv=3).mean() > 0.9


@pytest.mark.parametrize("bits", [2, 4, 16])
def test_weights_are_whole_and_fill_their_bits(bits):
    model, X = fitted_to_noise((6,), [8], weight_bits=bits)
    assert {(w.dtype.kind, abs(w).max()) for w in model.weights_} == {("i", 2 ** (bits - 1) - 1)}
    assert np.array_equal(model.predict_spiking(X), model.predict(X))


@pytest.mark.parametrize(
    ("low", "high", "resolution"),
    [(0, 255, 16), (0, 256, 32), (0, 1, 1), (0.0, 0.99, 1 / 16), (-0.5, 0.5, 1 / 8), (7, 7, 1)],
)
def test_resolution_is_the_finest_power_of_two_that_fits(low, high, resolution):
    model = WhetstoneClassifier([], input_bits=4, epochs=1).fit([[low], [high]], [0, 1])
    assert model.resolution_ == resolution


def test_floats_far_from_zero_and_from_the_training_data_are_exact():
    X = 1e7 + np.random.default_rng(0).normal(size=(200, 2))
    y = np.where(X[:, 0] > X[:, 1], "above", "below").astype(object)
    model = WhetstoneClassifier([16], epochs=80).fit(X, y)
    assert model.score(X, y) > 0.9
    anywhere = np.vstack([X, -X[:5], [[0, 1e9], [1e9, 0]]])
    assert np.array_equal(model.predict_spiking(anywhere), model.predict(anywhere))


def test_features_lost_to_quantising_give_a_warning():
    with pytest.warns(sl.ApproximationWarning, match="of the 13 features.*one scale"):
        WhetstoneClassifier([4], epochs=1).fit(*datasets.load_wine(return_X_y=True))


def test_one_sample_to_fit_and_none_to_predict():
    model = WhetstoneClassifier([3], epochs=2).fit([[1, 2]], ["only"])
    assert model.predict_spiking([[5, 0]]).tolist() == ["only"]
    none = np.empty((0, 2))
    assert model.predict(none).shape == model.predict_spiking(none).shape == (0,)


def test_seed_fixes_the_weights():
    first, again, other = (
        fitted_to_noise((6,), [8], random_state=seed, dropout=0.2)[0].weights_[0].tolist()
        for seed in (1, 1, 2)
    )
    assert first == again != other


def test_brick_composes():
    model, X = fitted_to_noise((5,), [8])
    program = sl.Program()
    ordered = Sort()(program.input("x", sl.Count(high=15, shape=5)))
    program.output("class", Whetstone(model)(ordered))
    machine = sl.compile(program)
    assert [machine.run({"x": x})["class"] for x in X] == model.predict(np.sort(X)).tolist()


def test_saved_model_comes_back_as_it_was_fitted(tmp_path):
    model, X = fitted_to_noise(*SMALL_NETWORKS[-1], voters=np.int64(2))
    fitted = model.get_params()
    model.set_params(voters=9).save(tmp_path / "model")
    loaded = WhetstoneClassifier.load(tmp_path / "model")
    assert np.array_equal(loaded.decision_function(X), model.decision_function(X))
    assert loaded.get_params() == {**fitted, "layers": tuple(fitted["layers"])}


def test_file_of_version_1_still_opens():
    model = WhetstoneClassifier.load(Path(__file__).parent / "data/whetstone-v1.npz")
    images = [np.eye(4, dtype=int), np.eye(4, dtype=int)[::-1]]
    assert model.predict_spiking(images).tolist() == ["falling", "rising"]


def test_bad_files_are_explained(tmp_path):
    digits_model().save(tmp_path / "good")
    (tmp_path / "cut").write_bytes((tmp_path / "good").read_bytes()[:-40])
    np.savez(tmp_path / "new", header=json.dumps({"format": "spikeloom whetstone", "version": 2}))
    for name, message in (("cut", "damaged"), ("new.npz", "version 2"), ("none", "Cannot read")):
        with pytest.raises(sl.FileError, match=message):
            WhetstoneClassifier.load(tmp_path / name)


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda: WhetstoneClassifier().predict([[1]]), r"call its fit\(X, y\)"),
        (lambda: Whetstone("model"), "fitted WhetstoneClassifier"),
        (lambda: WhetstoneClassifier(64), "layers must be a list"),
        (lambda: WhetstoneClassifier([0]), "at least 1"),
        (lambda: WhetstoneClassifier(weight_bits=1), "weight_bits"),
        (lambda: WhetstoneClassifier(input_bits=17), "at most 16"),
        (lambda: WhetstoneClassifier(dropout=1), "below 1"),
        (lambda: WhetstoneClassifier(learning_rate=np.nan), "learning_rate"),
        (lambda: WhetstoneClassifier().set_params(epoch=1), "Did you mean 'epochs'"),
        (lambda: ConvolutionLayer(4, pool=(2, 0)), "pool"),
        (lambda: WhetstoneClassifier().fit([1, 2], [0, 1]), "samples, features"),
        (lambda: WhetstoneClassifier().fit([[1], [np.nan]], [0, 1]), "(?i)nan"),
        (lambda: WhetstoneClassifier().fit([[1], [2]], [0]), "one label for each"),
        (lambda: WhetstoneClassifier().fit([[1], [2]], [0, 0.5]), "not classes"),
        (lambda: fitted_to_noise((9,), [ConvolutionLayer(2)]), "needs images"),
        (lambda: fitted_to_noise((3, 3), [ConvolutionLayer(2, pool=2)]), "does not fit"),
        (lambda: fitted_to_noise((9,), [10**7, 10**7]), "Training .* weights"),
        (lambda: digits_model().predict(np.zeros((8, 8))), r"a single one as \[x\]"),
        (lambda: digits_model().predict(np.full((1, 64), 1e15)), "exact sums"),
        (lambda: digits_model().predict_spiking(np.full((1, 64), 1e300)), "too large"),
        (lambda: Whetstone(digits_model()).dimensions(sl.Binary(high=1, shape=9)), r"\(8, 8\)"),
    ],
)
def test_bad_input_is_explained(mistake, message):
    with pytest.raises(sl.SpikeloomError, match=message):
        mistake()
