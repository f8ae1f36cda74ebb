from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from sklearn import datasets
from sklearn.base import clone
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import AdaBoostClassifier, ExtraTreesClassifier, RandomForestClassifier
from sklearn.linear_model import LogisticRegression, RidgeClassifier
from sklearn.model_selection import GridSearchCV, train_test_split
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import MinMaxScaler, StandardScaler
from sklearn.svm import SVC, LinearSVC, LinearSVR, NuSVC
from sklearn.tree import DecisionTreeClassifier, DecisionTreeRegressor

import spikeloom as sl
from spikeloom.testing import check_brick
from spikeloom_algorithms import LinearClassifier, RandomForest, predict
from spikeloom_sim_reference import Reference

IRIS, SPECIES = datasets.load_iris(return_X_y=True)
FOREST = RandomForestClassifier(10, random_state=0)
TREE = DecisionTreeClassifier(random_state=0)
PAIRWISE = SVC(kernel="linear")

SEEDS = st.integers(0, 2**31)
CODINGS = st.sampled_from(
    [
        sl.Binary(high=1, shape=3),
        sl.Binary(low=-128, high=127, shape=(2, 2)),
        sl.Binary(low=-3, high=9.9, resolution=0.1, shape=2),
        sl.Binary(low=1000, high=9000, resolution=1000, shape=1),
        sl.Binary(low=-(2**40), high=2**40, shape=2),
    ]
)
few = settings(max_examples=5)


def fitted_at_random(model, coding, classes, seed):
    rng = np.random.default_rng(seed)
    rows = np.array([np.ravel(coding.sample(rng)) for _ in range(20)], float)
    return clone(model).fit(rows, np.arange(20) % classes)


def with_coefficients(model, weights, bias):
    model = clone(model).fit(np.eye(3)[:, : len(weights[0])], np.arange(3) % max(2, len(weights)))
    model.coef_, model.intercept_ = np.array(weights, float), np.array(bias, float)
    return model


@pytest.mark.parametrize("name", ["iris", "wine", "digits"])
@pytest.mark.parametrize(
    "model",
    [
        FOREST,
        RandomForestClassifier(5, max_depth=3, class_weight="balanced", random_state=0),
        ExtraTreesClassifier(5, random_state=0),
        TREE,
        LinearSVC(C=0.01),
        PAIRWISE,
        KNeighborsClassifier(),
        KNeighborsClassifier(3, p=1),
    ],
    ids=lambda model: type(model).__name__,
)
def test_models_predict_as_scikit_learn_does(name, model):
    x, y = getattr(datasets, f"load_{name}")(return_X_y=True)
    seen, held_out, labels, _ = train_test_split(x, y, train_size=40, test_size=30, random_state=0)
    model, rows = clone(model).fit(seen, labels), np.vstack([held_out, seen[:10]])
    if isinstance(model, KNeighborsClassifier):  # Which of two equally far points is not defined.
        distances = model.kneighbors(rows, model.n_neighbors + 1)[0]
        rows = rows[~np.isclose(distances[:, -1], distances[:, -2])]
    assert np.array_equal(predict(model, rows), model.predict(rows))


@pytest.mark.parametrize("classes", [2, 3])
@pytest.mark.parametrize(
    "model",
    [
        NuSVC(kernel="linear"),
        LinearSVC(fit_intercept=False),
        RidgeClassifier(),
        LinearDiscriminantAnalysis(),
        make_pipeline(StandardScaler(), LogisticRegression()),
        make_pipeline(MinMaxScaler(), "passthrough", StandardScaler(with_mean=False), PAIRWISE),
    ],
    ids=lambda model: type(model).__name__,
)
def test_other_linear_models_with_text_labels(model, classes):
    x, y = IRIS[-50 * classes :: 3], np.array(["set", "ver", "gin"])[SPECIES[-50 * classes :: 3]]
    model = clone(model).fit(x, y)
    assert predict(model, x).tolist() == model.predict(x).tolist()


@few
@given(CODINGS, st.integers(1, 4), st.sampled_from([1, 3, None]), st.integers(1, 70), SEEDS)
def test_the_forest_brick(coding, classes, depth, precision, seed):
    forest = ExtraTreesClassifier(1 + seed % 4, max_depth=depth, random_state=seed)
    model = fitted_at_random(forest, coding, classes, seed)
    check_brick(RandomForest(model, precision=precision), coding, examples=8, seed=seed)


@few
@given(CODINGS, st.integers(2, 4), st.integers(1, 70), SEEDS, st.sampled_from([None, False, True]))
def test_the_linear_brick(coding, classes, precision, seed, break_ties):
    last = LinearSVC() if break_ties is None else SVC(kernel="linear", break_ties=break_ties)
    model = fitted_at_random(make_pipeline(StandardScaler(), last), coding, classes, seed)
    check_brick(LinearClassifier(model, precision=precision), coding, examples=8, seed=seed)


@pytest.mark.parametrize("low", [0.1, -0.3, 1e-3, 2.0**25, -(2.0**30)])
def test_a_tree_compares_features_as_float32(low):
    low = np.float32(low)
    model = clone(TREE).fit([[low - 1024], [low + 1024]], [0, 1])
    gap = float(np.spacing(abs(low)))
    rows = float(low) + gap / 4 * np.arange(-8, 12)[:, None]
    coding = sl.Binary(low=-(2**31), high=2**31, resolution=Fraction(gap / 4), shape=1)
    for threshold in float(low) + gap * np.array([0, 0.75, 1]):
        model.tree_.threshold[0] = threshold
        program = sl.Program()
        program.output("label", RandomForest(model)(program.input("x", coding)))
        results = sl.compile(program).run_batch([{"x": row} for row in rows])
        assert [result["label"] for result in results] == model.predict(rows).tolist()
        assert (model.predict(rows) != (rows[:, 0] > threshold)).any()


def test_trees_take_any_floats_without_rounding():
    rng = np.random.default_rng(0)
    x = rng.normal(size=(80, 3)) * [1e-4, 1, 1e9]
    model = clone(FOREST).fit(x[:40], rng.integers(3, size=40))
    assert np.array_equal(predict(model, x), model.predict(x))


def test_a_tree_that_was_fitted_with_missing_values():
    model = clone(TREE).fit([[1], [2], [np.nan], [np.nan]], [0, 0, 1, 1])
    assert predict(model, [[1], [1e30]]).tolist() == [0, 0]


def test_a_forest_votes_softly_and_gives_a_tie_to_the_first_class():
    model = RandomForestClassifier(3, bootstrap=False).fit([[0], [1]], ["a", "b"])
    for tree, shares in zip(model.estimators_, [(0.4, 0.75), (0.4, 0.5), (1, 0.25)], strict=True):
        tree.tree_.value[1:, 0] = [[share, 1 - share] for share in shares]
    assert predict(model, [[0], [1]]).tolist() == ["a", "a"]
    assert RandomForest(model).resolution == Fraction(1, 20)
    assert RandomForest(model).error_bound() == 0
    assert RandomForest(model, precision=3).error_bound() == 1 / 16


def test_a_score_of_zero_falls_as_in_scikit_learn():
    binary = with_coefficients(LinearSVC(), [[1, -1]], [0])
    assert predict(binary, [[2, 2], [3, 2]]).tolist() == [0, 1]
    several = with_coefficients(LinearSVC(), [[0], [1], [1]], [0.5, 0, 0])
    assert predict(several, [[0.5], [0.6]]).tolist() == [0, 1]
    pair = clone(PAIRWISE).fit([[-1], [1]], [0, 1])
    assert predict(pair, [[0], [-1]]).tolist() == [1, 0]
    pairs = clone(PAIRWISE).fit([[-1], [1], [3]], [0, 1, 2])
    assert predict(pairs, [[0], [2]]).tolist() == [1, 2]


def test_tied_votes_of_pairs_fall_as_in_scikit_learn():
    rng = np.random.default_rng(1)
    x, rows = rng.normal(size=(30, 2)), rng.normal(size=(150, 2)).round(2)
    models = [SVC(kernel="linear", break_ties=b).fit(x, np.arange(30) % 5) for b in (False, True)]
    plain, broken = (model.predict(rows) for model in models)
    assert (plain != broken).any()
    assert np.array_equal([predict(model, rows) for model in models], [plain, broken])


def test_a_prediction_that_rounding_changes_is_reported():
    model = with_coefficients(LinearSVC(), [[1, -0.9]], [0])
    with pytest.warns(sl.ApproximationWarning, match=r"1 of 2 .* rows 1\. .*precision=2"):
        assert predict(model, [[9, 1], [10, 11]], precision=2).tolist() == [1, 0]
    with pytest.warns(sl.ApproximationWarning, match=r"rows 0\. .*resolution=1\."):
        assert predict(model, [[0.4, 0]], resolution=1).tolist() == [0]
    bound = LinearClassifier(model, precision=2).error_bound(sl.Binary(low=-20, high=5))
    assert bound == pytest.approx(20 * 0.1)


def test_small_features_keep_their_digits_beside_large_ones():
    x = np.random.default_rng(0).normal(size=(30, 2)) * [1e-4, 1e3]
    model = make_pipeline(StandardScaler(), LinearSVC()).fit(x, x[:, 0] > 0)
    with pytest.warns(sl.ApproximationWarning, match="features are rounded") as warned:
        assert np.array_equal(predict(model, x), model.predict(x))
    assert len(warned) == 1


def test_sparse_data_and_no_rows():
    x = sparse.csr_matrix(IRIS[::5])
    for model in (clone(each).fit(x, SPECIES[::5]) for each in (PAIRWISE, KNeighborsClassifier(1))):
        assert np.array_equal(predict(model, x), model.predict(x))
        labels, cost = predict(model, IRIS[:0], return_cost=True)
        assert (labels.shape, cost.spikes) == ((0,), 0)


def test_the_cost_is_that_of_all_rows():
    model = clone(TREE).fit(IRIS, SPECIES)
    one, three = (predict(model, IRIS[[0] * n], return_cost=True)[1] for n in (1, 3))
    assert (three.neurons, three.spikes, three.ticks) == (
        one.neurons,
        3 * one.spikes,
        3 * one.ticks,
    )
    assert three.bricks["RandomForest"].spikes == 3 * one.bricks["RandomForest"].spikes > 0


def test_a_target_needs_no_batches_to_predict():
    class Plain(Reference):
        features = frozenset()

    model = clone(TREE).fit(IRIS, SPECIES)
    assert predict(model, IRIS[::50], target=Plain()).tolist() == [0, 1, 2]


@pytest.mark.parametrize(
    ("model", "labels", "message"),
    [
        (LinearSVC(), None, "not fitted"),
        (FOREST, None, "not fitted"),
        (KNeighborsClassifier(), None, "not fitted"),
        (make_pipeline(StandardScaler(), LinearSVC()), None, "not fitted"),
        (LinearSVC, None, "a class, not a model"),
        ("forest", None, "str is not a supported model"),
        (DecisionTreeRegressor(), SPECIES, "regressor"),
        (LinearSVR(max_iter=10**5), SPECIES, "regressor"),
        (SVC(), SPECIES, "kernel 'rbf'"),
        (AdaBoostClassifier(n_estimators=2), SPECIES, "not a supported model"),
        (make_pipeline(PCA(2), LinearSVC()), SPECIES, "Pipeline"),
        (make_pipeline(MinMaxScaler(clip=True), LinearSVC()), SPECIES, "Pipeline"),
        (make_pipeline(StandardScaler(), TREE), SPECIES, "Pipeline"),
        (GridSearchCV(TREE, {}), None, "best_estimator_"),
        (KNeighborsClassifier(weights="distance"), SPECIES, "weights='uniform'"),
        (KNeighborsClassifier(p=3), SPECIES, "'minkowski' is not supported"),
        (TREE, np.eye(3)[SPECIES], "several labels"),
        (RidgeClassifier(), np.eye(3)[SPECIES], "several labels"),
    ],
)
def test_unfitted_and_unsupported_models_are_refused(model, labels, message):
    model = model if labels is None else clone(model).fit(IRIS, labels)
    with pytest.raises(sl.InputError, match=message):
        predict(model, IRIS[:1])


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        (IRIS[:, :3], {}, "takes 4 features"),
        (IRIS[0], {}, "also if there is only one"),
        ([[1, 2, np.nan, 4]], {}, "finite"),
        ([[1, 2, "3", 4]], {}, "finite real numbers"),
        (IRIS, {"bits": 3}, "Raise bits="),
        (IRIS, {"precision": 0}, "precision"),
        (IRIS, {"precision": 10**9}, "precision"),
        (IRIS, {"resolution": -1}, "resolution"),
    ],
)
def test_bad_samples_are_refused(samples, options, message):
    with pytest.raises(sl.InputError, match=message):
        predict(clone(TREE).fit(IRIS, SPECIES), samples, **options)


def test_a_brick_refuses_another_model_variant_or_number_of_features():
    tree = clone(TREE).fit(IRIS, SPECIES)
    with pytest.raises(sl.InputError, match="LinearSVC, SVC"):
        LinearClassifier(tree)
    with pytest.raises(sl.UnknownNameError, match="parallel"):
        RandomForest(tree, variant="paralel")
    with pytest.raises(sl.CodingError, match="takes 4 features"):
        RandomForest(tree).dimensions(sl.Binary(high=9, shape=5))
