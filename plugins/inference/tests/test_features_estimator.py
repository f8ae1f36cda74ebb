"""The feature learner's arguments, files and pictures."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from sklearn.exceptions import NotFittedError
from sklearn.utils import estimator_checks

import spikeloom as sl
from spikeloom_inference import FeatureLearner

IMAGES = np.random.default_rng(0).random((12, 6, 6)) < 0.4
VERSION_1 = Path(__file__).parent / "data/features-v1.json"
# scikit-learn's samples are rows of a few numbers, so they are read as images one pixel high.
FOR_ROWS = FeatureLearner(3, kernel=(1, 2), stride=1, ticks=20, shape=(1, -1))


@pytest.fixture
def learner():
    return FeatureLearner(4, kernel=3, connectivity=0.8).fit(IMAGES)


@estimator_checks.parametrize_with_checks([FOR_ROWS])
def test_scikit_learn_accepts_it(estimator, check, monkeypatch):
    monkeypatch.setenv("SCIPY_ARRAY_API", "1")  # One check is skipped without it.
    check(estimator)


@pytest.mark.filterwarnings("ignore:X (has|does not have valid) feature names")
@pytest.mark.parametrize(
    "check",
    [
        estimator_checks.check_dataframe_column_names_consistency,
        estimator_checks.check_get_feature_names_out_error,
        estimator_checks.check_set_output_transform_pandas,
        estimator_checks.check_transformer_get_feature_names_out,
    ],
)
def test_scikit_learn_accepts_its_column_names(check):
    check("FeatureLearner", FOR_ROWS)


@pytest.mark.parametrize(
    "form",
    [
        lambda images: images.reshape(12, 36),
        lambda images: images.tolist(),
        lambda images: images[..., None],
        lambda images: images.astype(np.uint8) * 255,
        lambda images: np.where(images, 127, -128).astype(np.int8),
        lambda images: np.asfortranarray(images * 0.5 - 3),
        lambda images: pd.DataFrame(images.reshape(12, 36)),
    ],
)
def test_images_may_come_in_any_form(form):
    expected = FeatureLearner().fit_transform(IMAGES)
    assert FeatureLearner().fit_transform(form(IMAGES)).tolist() == expected.tolist()


def test_a_threshold_and_a_shape_may_be_given():
    grey = np.random.default_rng(0).integers(10, size=(5, 5, 8))
    given = FeatureLearner(threshold=7, shape=(5, 8)).fit_transform(grey.reshape(5, 40))
    assert given.tolist() == FeatureLearner().fit_transform(grey > 7).tolist()


def test_blank_images_teach_blank_features():
    learner = FeatureLearner(1).fit(np.zeros((50, 5, 5)))
    assert learner.components_.max() < 0.1


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"n_components": 0}, "n_components must be"),
        ({"kernel": 7}, "7 x 7 does not fit an image of 6 x 6"),
        ({"kernel": (1, 2, 3)}, "kernel must be one number, or rows and columns"),
        ({"stride": 1.5}, "stride must be a whole number"),
        ({"ticks": 10**400}, "ticks must be"),
        ({"kernel": np.array(7)}, "7 x 7 does not fit"),
        ({"ticks": "long"}, "ticks must be"),
        ({"readout_ticks": 0}, "readout_ticks must be"),
        ({"passes": -1}, "passes must be at least 0"),
        ({"learning_rate": 0}, "learning_rate must be"),
        ({"learning_rate": 1}, "Use at most 0.05"),
        ({"connectivity": 70}, "Write 0.5 for 50%"),
        ({"readout": "ReLU"}, "Did you mean 'relu'"),
        ({"shape": (5, 5)}, "of 36 pixels in all"),
        ({"shape": 36}, r"shape must be \(rows, columns\)"),
        ({"shape": (4, 9)}, r"have the shape \(6, 6\), but the learner is for \(4, 9\)"),
        ({"threshold": np.nan}, "threshold must be a finite number"),
        ({"target": "refrence"}, "Did you mean 'reference'"),
        ({"random_state": -1}, "random_state must be"),
    ],
)
def test_a_wrong_setting_is_named(settings, message):
    with pytest.raises(sl.InputError, match=message):
        FeatureLearner(**settings).fit(IMAGES)


@pytest.mark.parametrize(
    ("images", "message"),
    [
        (np.zeros((3, 30)), "not square images. Give shape="),
        (np.zeros((3, 6, 6, 3)), "a pixel must be one number"),
        (np.zeros((0, 6, 6)), "0 sample"),
        (np.full((3, 6, 6), np.nan), "NaN"),
        ([np.zeros((6, 6)), np.zeros((5, 5))], "inhomogeneous"),
        ("digits.csv", "must be an array of pixels, not 'digits.csv'"),
        ([["dark"] * 36], "strings"),
    ],
)
def test_wrong_images_are_refused_and_leave_nothing_fitted(learner, images, message):
    with pytest.raises(sl.InputError, match=message):
        learner.fit(images)
    with pytest.raises(NotFittedError, match="Call fit first") as raised:
        learner.transform(IMAGES)
    assert isinstance(raised.value, sl.SpikeloomError)


def test_a_missing_pixel_is_refused_in_one_line():
    with pytest.raises(sl.InputError, match=r"contains NaN\.$"):
        FeatureLearner().fit(np.full((2, 6, 6), np.nan))


def test_images_of_another_shape_are_refused(learner):
    with pytest.raises(sl.InputError, match=r"the learner is for \(6, 6\)"):
        learner.transform(IMAGES.reshape(12, 4, 9))
    with pytest.raises(sl.InputError, match="expecting 36 features"):
        learner.transform(IMAGES[:, 1:])
    with pytest.raises(sl.InputError, match=r"one image .* Give \[image\]"):
        learner.transform(IMAGES[0])


def test_images_on_a_lower_scale_are_not_blanked_in_silence():
    learner = FeatureLearner().fit(IMAGES * 255)
    with pytest.warns(sl.SpikeloomWarning, match="from 0 to 1, so none is above"):
        learner.transform(IMAGES)


@pytest.mark.parametrize("settings", [{"n_components": 10**9}, {"ticks": 10**12}])
def test_too_much_is_refused_at_once(settings):
    with pytest.raises(sl.CapacityError):
        FeatureLearner(**settings).fit(IMAGES)


@pytest.mark.parametrize("random_state", [np.int64(3), None, np.random.RandomState(0)])
def test_a_loaded_learner_transforms_alike(tmp_path, random_state):
    frame = pd.DataFrame(IMAGES.reshape(12, 36) * 9).add_prefix("pixel ")
    learner = FeatureLearner(
        kernel=(3, 2), connectivity=0.5, readout="bayesian", random_state=random_state
    ).fit(frame)
    learner.save(tmp_path / "features.json")
    loaded = FeatureLearner.load(tmp_path / "features.json")
    assert loaded.transform(frame).tolist() == learner.transform(frame).tolist()
    assert loaded.feature_names_in_.tolist() == list(frame)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_of_version_1_loads(tmp_path, encoding):
    (tmp_path / "copy.json").write_text(VERSION_1.read_text(), encoding)
    learner = FeatureLearner.load(tmp_path / "copy.json")
    left, right = learner.transform([[[1, 0]], [[0, 1]]])
    assert learner.components_.round().tolist() == [[[1, 0]]]
    assert left > 0.5 > right


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"version": 2}, "has version 2 .* up to version 1"),
        ({"format": "other"}, "not a spikeloom features file"),
        ({"settings": {"ticks": 0}}, "damaged"),
        ({"settings": {"tocks": 1}}, "damaged"),
        ({"windows": {"image": [1, 1], "kernel": [1, 2], "stride": 1}}, "damaged"),
        ({"weights": [[[0, 0]]]}, "damaged"),
        ({"weights": [[[0, None], [0, 0]]]}, "damaged"),
        ({"connected": [[False, False]]}, "damaged"),
        ({"seed": -1}, "damaged"),
        ({"columns": ["one"]}, "damaged"),
    ],
)
def test_a_damaged_file_is_named(tmp_path, change, message):
    (tmp_path / "bad.json").write_text(json.dumps(json.loads(VERSION_1.read_text()) | change))
    with pytest.raises(sl.FileError, match=rf"bad\.json .*{message}"):
        FeatureLearner.load(tmp_path / "bad.json")


def test_a_file_cut_short_is_damaged(tmp_path):
    (tmp_path / "cut.json").write_text(VERSION_1.read_text()[:-20])
    with pytest.raises(sl.FileError, match="damaged"):
        FeatureLearner.load(tmp_path / "cut.json")


def test_a_picture_shows_the_features_and_their_maps(learner, tmp_path):
    figure = learner.plot(tmp_path / "features.png", images=IMAGES[:1])
    shown = [image.get_array() for axes in figure.axes for image in axes.images]
    maps = learner.transform(IMAGES[:1]).reshape(learner.maps_shape_)
    for drawn, expected in zip(shown, [*learner.components_, IMAGES[0], *maps], strict=True):
        np.testing.assert_array_equal(np.ma.filled(drawn, np.nan), expected)
    assert (tmp_path / "features.png").read_bytes().startswith(b"\x89PNG")
    assert sum(axes.get_visible() for axes in FeatureLearner(14).fit(IMAGES).plot().axes) == 14


def test_a_picture_of_too_many_images_is_refused(learner):
    with pytest.raises(sl.CapacityError, match="Give fewer images"):
        learner.plot(images=np.tile(IMAGES, (10, 1, 1)))
