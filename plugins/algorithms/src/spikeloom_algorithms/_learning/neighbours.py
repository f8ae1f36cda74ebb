"""Classification by the vote of the k nearest points."""

from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import Ints, fractions
from spikeloom_algorithms._calls import Resolution, numbers, quantise
from spikeloom_algorithms._learning import models
from spikeloom_algorithms._learning.classifier import Classifier, first_largest

Metric: TypeAlias = Literal["euclidean", "manhattan"]

_POWERS = {"euclidean": 2, "manhattan": 1, "l2": 2, "l1": 1, "sqeuclidean": 2, "cityblock": 1}


class KNearestNeighbours(Classifier):
    """`np.bincount(labels[np.argsort(distances)[:k]]).argmax()`: an index into `classes`.

    Give a matrix of `points` and their `labels`, or a fitted KNeighborsClassifier alone. `k` and
    `metric` are then the model's, and otherwise 5 and "euclidean", unless they are given. Of points
    that are equally far the first is nearer, and a tied vote goes to the first class. The points
    count in steps of `resolution`, and all else is exact. With `neighbours=True` there are two
    outputs: "label", and "neighbours", which is 1 for each of the k points.

    Growth: n f b^2 neurons and synapses (n f b for "manhattan"), and b + log(n f) ticks, for n
    points with f features of b bits.
    """

    def __init__(
        self,
        points: Any,
        labels: ArrayLike | None = None,
        k: int | None = None,
        *,
        metric: Metric | None = None,
        resolution: Resolution = None,
        neighbours: bool = False,
    ) -> None:
        usual_k, usual_metric = 5, "euclidean"
        if hasattr(points, "fit"):
            points, labels, usual_k, usual_metric = _from_model(points, labels)
        self._unrounded = numbers(points, "points")
        if self._unrounded.ndim != 2 or not self._unrounded.size:
            raise sl.InputError(
                f"points has the shape {self._unrounded.shape}. "
                "Give a row of features for each point, and at least one of both."
            )
        count, self.features = self._unrounded.shape
        self.classes, self._labels = _numbered(labels, count)
        self.k = whole_number(usual_k if k is None else k, "k", 1)
        if self.k > count:
            raise sl.InputError(f"k is {self.k}, but there are only {count} points. Lower k.")
        self.metric, self.neighbours = metric or usual_metric, neighbours
        if not isinstance(self.metric, str) or self.metric not in _POWERS:
            raise sl.InputError(
                f"The metric {self.metric!r} is not supported. "
                "Use 'euclidean' (p=2) or 'manhattan' (p=1)."
            )
        self._points, self.resolution = quantise(self._unrounded, "points", resolution)

    @property
    def _rounding(self) -> str:
        return (
            f"The points count in steps of {float(self.resolution):.3g}. Of those that are equally "
            "far the first is taken, where scikit-learn or a sum of floats may take another."
        )

    def _wire(self, x: parts.Word) -> parts.Word | dict[str, parts.Output]:
        measure = self._euclidean if _POWERS[self.metric] == 2 else self._manhattan
        nearest = _smallest(measure(self._flattened(x)), self.k)
        each = np.arange(len(self._labels))
        votes = parts.sparse_product(
            parts.Word.flag(nearest),
            self._labels,
            each,
            np.ones_like(each),
            len(self.classes),
            within=(0, self.k),
        )
        label = first_largest(votes)
        return {"label": label, "neighbours": nearest} if self.neighbours else label

    def _euclidean(self, x: parts.Word) -> parts.Word:
        """Return |p|^2 - 2 p.x, which is the squared distance but for a term that all share."""
        times, over = (self.resolution / x.resolution).as_integer_ratio()
        points = self._points.astype(object)
        return parts.dense_product(x, -2 * over * points.T, bias=times * (points**2).sum(1))

    def _manhattan(self, x: parts.Word) -> parts.Word:
        """Points that agree in a feature share the circuit that finds its distance."""
        levels, level = np.unique(self._points, return_inverse=True)
        keys = level * self.features + np.arange(self.features)
        distinct, gap = np.unique(keys, return_inverse=True)
        values = parts.Word.constant(x.net, levels[distinct // self.features], self.resolution)
        gaps = parts.absolute((x[distinct % self.features] - values).word())
        return gaps[gap].sum().word()

    def function(self, x: Any) -> Any:
        sample = fractions(x) / self.resolution
        scale = np.lcm.reduce([each.denominator for each in sample], dtype=object)
        nearest = self._nearest(self._points.astype(object) * scale, sample * scale // 1)
        if not self.neighbours:
            return self._vote(nearest)
        return {
            "label": self._vote(nearest),
            "neighbours": np.isin(range(len(self._labels)), nearest),
        }

    def _unrounded_label(self, x: ArrayLike) -> Any:
        """Return the label that NumPy finds from the points as they were given, for comparison."""
        return self.classes[self._vote(self._nearest(self._unrounded, np.asarray(x, float)))]

    def _nearest(self, points: NDArray[Any], x: NDArray[Any]) -> Ints:
        distances = (abs(points - x) ** _POWERS[self.metric]).sum(1)
        return np.argsort(distances, kind="stable")[: self.k]

    def _vote(self, nearest: Ints) -> int:
        return int(np.bincount(self._labels[nearest]).argmax())


def _smallest(values: parts.Word, k: int) -> parts.Bits:
    """Mark the k smallest, by finding the k-th one's bits from the highest down.

    On the bits seen so far, `below` marks the values less than it, and `inside` those no greater.
    """
    net, (count,) = values.net, values.shape
    rank = parts.Word.constant(net, np.arange(count)).bits  # As the lowest bits, it breaks ties.
    *lower, top = (bits[:, p] for bits in (rank, values.bits) for p in range(bits.shape[-1]))
    below, inside = net.zero, net.one
    for bit in (~top if values.signed else top, *reversed(lower)):
        inside_if_clear = net.gate((1, below), (1, inside), (-1, bit), at_least=1)
        is_clear = net.gate(parts.Along(1, inside_if_clear), at_least=k)
        below, inside = (
            net.gate((1, marked), (1, inside_if_clear), (-1, is_clear), at_least=1)
            for marked in (below, inside)
        )
    return inside


def _from_model(model: Any, labels: object) -> tuple[Any, Any, int, Any]:
    models.require_fitted(model, models.NEIGHBOURS)
    if labels is not None:
        raise sl.InputError("A fitted model has its own labels. Leave labels out.")
    if model.weights not in ("uniform", None):
        raise sl.InputError(
            f"This model has weights={model.weights!r}, and only equal votes are converted. "
            "Fit it with weights='uniform'."
        )
    return model._fit_X, model.classes_[model._y], model.n_neighbors, model.effective_metric_


def _numbered(labels: Any, count: int) -> tuple[NDArray[Any], Ints]:
    """Return the sorted classes, and each label's place among them."""
    try:
        if np.shape(labels) == (count,):
            return np.unique(labels, return_inverse=True)
    except (TypeError, ValueError):
        raise sl.InputError("The labels cannot be sorted. Give labels of one kind.") from None
    raise sl.InputError(f"There are {count} points. Give a list of {count} labels, one for each.")
