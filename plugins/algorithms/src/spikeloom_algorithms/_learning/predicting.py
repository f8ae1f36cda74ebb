"""One call that classifies a matrix of samples, on one compiled circuit."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom_algorithms._batches import classify
from spikeloom_algorithms._calls import Resolution, numbers, operand
from spikeloom_algorithms._learning import models
from spikeloom_algorithms._learning.classifier import Classifier
from spikeloom_algorithms._learning.forest import RandomForest
from spikeloom_algorithms._learning.linear import LinearClassifier, is_linear
from spikeloom_algorithms._learning.neighbours import KNearestNeighbours, Metric
from spikeloom_algorithms._operands import short_resolution

_FLOAT32_BITS = 24
_ROWS_NAMED = 8


def predict(
    model: Any,
    samples: ArrayLike,
    *,
    precision: int = 32,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `model.predict(samples)`, computed in spikes. The cost is that of all the rows.

    `model` is a fitted scikit-learn classifier that RandomForest, LinearClassifier or
    KNearestNeighbours takes. Its probabilities or coefficients keep `precision` bits. The features,
    and the points of a KNeighborsClassifier, are rounded to `resolution`. Without one, short
    decimals are exact, as is any float for trees, and a warning says how others are rounded.

    The answer is always the circuit's. An ApproximationWarning names the rows, if there are any, in
    which the model itself predicts something else.

    >>> from sklearn.svm import LinearSVC
    >>> model = LinearSVC().fit([[0, 1], [1, 0], [5, 6], [6, 5]], ["low", "low", "high", "high"])
    >>> predict(model, [[0.5, 0.5], [7, 4]]).tolist()
    ['low', 'high']
    """
    brick = _converted(model, precision, resolution)
    matrix = _matrix(samples, brick.features)
    expected = _own_predictions(model, samples if hasattr(samples, "columns") else matrix)
    if resolution is None and matrix.dtype.kind == "f":
        matrix, resolution = _carried(matrix, brick)
    features = operand(matrix, "samples", bits=bits, resolution=resolution)
    labels, cost = _classify(brick, features, expected, target, seed)
    return (labels, cost) if return_cost else labels


def knn_classify(
    points: ArrayLike,
    labels: ArrayLike,
    samples: ArrayLike,
    k: int = 5,
    *,
    metric: Metric = "euclidean",
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return, for each row of `samples`, the commonest of the labels of the `k` nearest `points`.

    Ties go to the first point and to the least label. Points and samples are rounded to
    `resolution`, and an ApproximationWarning names any rows whose label that changes. The cost is
    that of all the rows.

    >>> knn_classify([[0, 0], [1, 1], [8, 9]], ["a", "a", "b"], [[2, 0], [7, 7]], k=1).tolist()
    ['a', 'b']
    """
    brick = KNearestNeighbours(points, labels, k, metric=metric, resolution=resolution)
    matrix = _matrix(samples, brick.features)
    features = operand(matrix, "samples", bits=bits, resolution=resolution)
    expected = [brick._unrounded_label(row) for row in matrix]
    found, cost = _classify(brick, features, expected, target, seed)
    return (found, cost) if return_cost else found


def _converted(model: Any, precision: int, resolution: Resolution) -> Classifier:
    if is_linear(model):
        return LinearClassifier(model, precision=precision)
    models.require_fitted(model, (*models.TREES, *models.NEIGHBOURS, *models.LINEAR))
    if models.is_a(model, *models.TREES):
        return RandomForest(model, precision=precision)
    return KNearestNeighbours(model, resolution=resolution)


def _matrix(samples: ArrayLike, features: int) -> NDArray[Any]:
    matrix = numbers(samples, "samples")
    if matrix.ndim != 2 or matrix.shape[1] != features:
        raise sl.InputError(
            f"samples has the shape {matrix.shape}, but the model takes {features} features. "
            f"Give a row of {features} for each sample, also if there is only one."
        )
    return matrix


def _own_predictions(model: Any, samples: Any) -> Any:
    try:
        return model.predict(samples) if len(samples) else []
    except ValueError as error:
        raise sl.InputError(f"The model refuses these samples: {error}") from None


def _carried(matrix: NDArray[Any], brick: Classifier) -> tuple[NDArray[Any], Fraction | None]:
    """Choose a resolution for floats. Except in a distance, a small feature may count most."""
    if isinstance(brick, KNearestNeighbours):
        return matrix, None
    if short := short_resolution(matrix, decimals=9):
        return matrix, short
    if isinstance(brick, RandomForest):
        singles = matrix.astype(np.float32)
        return singles, Fraction(float(np.spacing(abs(singles[singles != 0]).min(initial=1))))
    sizes = abs(matrix).max(0).astype(float)
    smallest = max(sizes[sizes > 0].min(), sizes.max() / 2**_FLOAT32_BITS)
    exponent = math.frexp(smallest)[1] - _FLOAT32_BITS
    sl.warn(
        f"The features are rounded to multiples of 2**{exponent}. Choose that with resolution=.",
        sl.ApproximationWarning,
    )
    return matrix, Fraction(2) ** exponent


def _classify(
    brick: Classifier,
    features: tuple[sl.Binary, NDArray[Any]],
    expected: Sequence[Any],
    target: str | sl.Target,
    seed: int,
) -> tuple[NDArray[Any], sl.Cost]:
    coding, rows = features
    indices, cost = classify(brick, coding.replace(shape=brick.features), rows, target, seed)
    labels = brick.classes[indices]
    if differing := np.flatnonzero(labels != np.asarray(expected, labels.dtype)).tolist():
        more = ["..."] if len(differing) > _ROWS_NAMED else []
        named = ", ".join(map(str, [*differing[:_ROWS_NAMED], *more]))
        sl.warn(
            f"{len(differing)} of {len(rows)} predictions differ from the unrounded model's, in "
            f"rows {named}. The features have resolution={float(coding.resolution):.3g}. "
            + brick._rounding,
            sl.ApproximationWarning,
        )
    return labels, cost
