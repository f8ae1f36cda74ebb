"""Linear support vector machines, and every other classifier whose scores are linear."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import fractions
from spikeloom_algorithms._calls import numbers, quantise
from spikeloom_algorithms._learning import models
from spikeloom_algorithms._learning.classifier import Classifier, checked_precision, first_largest


class LinearClassifier(Classifier):
    """`np.argmax(coef_ @ x + intercept_)`, or the one-against-one vote: an index into `classes`.

    `model` is a fitted LinearSVC, an SVC or NuSVC with a linear kernel, or any other of
    scikit-learn's linear classifiers, alone or in a Pipeline after StandardScaler or MinMaxScaler.
    Ties fall as they do there, `break_ties` included.

    The coefficients and intercepts are rounded to multiples of `resolution`, the power of two that
    leaves the largest coefficient `precision` bits. No score moves by more than `error_bound(x)`,
    so only a decision that is closer than twice that can change.

    Growth: s n b p neurons and synapses, and log(s) + log(n b p) ticks, for n features of b bits,
    a precision of p bits, and s scores: one for each class, or for an SVC each pair of classes.
    """

    def __init__(self, model: Any, *, precision: int = 32) -> None:
        *scalers, last = _steps(model)
        models.require_fitted(last, models.LINEAR)
        self.classes, self.precision = last.classes_, checked_precision(precision)
        self._pairwise = models.is_a(last, *models.PAIRWISE)
        self._break_ties = self._pairwise and last.break_ties and len(self.classes) > 2
        self._unrounded = _coefficients(last, scalers)
        weights, bias = self._unrounded
        self.features = weights.shape[1]
        largest = abs(weights).max(initial=0) or abs(bias).max()
        self.resolution = Fraction(2) ** (math.frexp(largest)[1] - self.precision)
        self._weights, self._bias = (
            quantise(each, "The model", self.resolution)[0].astype(object)
            for each in (weights, bias)
        )

    @property
    def _rounding(self) -> str:
        return (
            f"The coefficients are rounded to multiples of {float(self.resolution):.3g}, "
            f"which is precision={self.precision}."
        )

    def error_bound(self, x: sl.NumberCoding) -> float:
        """Return the most that rounding moves a score, for features in the range of `x`."""
        weights, bias = (
            abs(levels.astype(float) * float(self.resolution) - exact)
            for levels, exact in zip((self._weights, self._bias), self._unrounded, strict=True)
        )
        return float((weights.sum(1) * float(max(-x.low, x.high)) + bias).max())

    def _wire(self, x: parts.Word) -> parts.Word | parts.Bits:
        x = self._flattened(x)
        # The intercepts count in steps of x, so that they stay exact whatever its resolution.
        times, over = x.resolution.as_integer_ratio()
        scores = parts.dense_product(x.levels, self._weights.T * times, bias=self._bias * over)
        if self._pairwise:
            return first_largest(self._votes(scores))
        return first_largest(scores) if scores.size > 1 else _positive(scores[0])

    def _votes(self, scores: parts.Word) -> parts.Heap:
        sides = _sides(len(self.classes))
        first_wins = ~scores.negative if self._break_ties else _positive(scores)
        votes = parts.dense_product(parts.Word.flag(first_wins), sides, bias=(sides < 0).sum(0))
        if not self._break_ties:
            return votes
        confidence = parts.dense_product(scores, sides)
        return (votes << confidence.width) + confidence

    def function(self, x: Any) -> int:
        scores = self._weights @ fractions(x) + self._bias
        if not self._pairwise:
            return int(np.argmax(scores) if len(scores) > 1 else scores[0] > 0)
        count = len(self.classes)
        first_wins = scores >= 0 if self._break_ties else scores > 0
        votes = np.bincount(np.where(first_wins, *np.triu_indices(count, 1)), minlength=count)
        confidence = scores @ _sides(count) * self._break_ties
        return max(range(count), key=lambda each: (votes[each], confidence[each]))


def is_linear(model: Any) -> bool:
    return models.is_a(_steps(model)[-1], *models.LINEAR)


def _steps(model: Any) -> list[Any]:
    if not models.is_a(model, "Pipeline"):
        return [model]
    steps = [step for _, step in model.steps if step not in (None, "passthrough")]
    affine = (
        models.is_a(step, "StandardScaler", "MinMaxScaler") and not getattr(step, "clip", False)
        for step in steps[:-1]
    )
    return steps if steps and all(affine) else [model]


def _coefficients(model: Any, scalers: list[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return a row of weights and a bias for each score, with the scalers folded in."""
    if getattr(model, "kernel", "linear") != "linear":
        raise sl.InputError(
            f"This {type(model).__name__} has the kernel {model.kernel!r}, and only a linear one "
            "is converted. Fit it with kernel='linear'."
        )
    weights = np.atleast_2d(numbers(model.coef_, "coef_")).astype(float)
    bias = np.zeros(len(weights)) + numbers(model.intercept_, "intercept_")
    for scaler in reversed(scalers):
        scale, shift = _scale_and_shift(scaler)
        weights, bias = weights * scale, bias + (weights * shift).sum(1)
    # A pair's score speaks for its first class, but scikit-learn turns that of a lone pair round.
    turned = models.is_a(model, *models.PAIRWISE) and len(weights) == 1
    return (-weights, -bias) if turned else (weights, bias)


def _scale_and_shift(scaler: Any) -> tuple[Any, Any]:
    if not hasattr(scaler, "scale_"):
        raise sl.InputError("The Pipeline's scaler is not fitted. Call fit(X, y) on the Pipeline.")
    if models.is_a(scaler, "MinMaxScaler"):
        return scaler.scale_, scaler.min_
    scale = 1 / scaler.scale_ if scaler.with_std else 1
    return scale, -scaler.mean_ * scale if scaler.with_mean else 0


def _sides(classes: int) -> NDArray[np.int8]:
    """Return a row for each pair of classes, with 1 for its first and -1 for its second."""
    first, second = np.triu_indices(classes, 1)
    each = np.eye(classes, dtype=np.int8)
    return np.subtract(each[first], each[second])


def _positive(scores: parts.Word) -> parts.Bits:
    return scores.nonzero() & ~scores.negative
