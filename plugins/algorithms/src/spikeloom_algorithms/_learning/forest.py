"""Random forests, extra trees and single decision trees."""

from fractions import Fraction
from typing import Any, Literal, TypeAlias, get_args

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import Ints, bits_of, width_of
from spikeloom_algorithms._calls import quantise
from spikeloom_algorithms._learning import models
from spikeloom_algorithms._learning.classifier import Classifier, checked_precision, first_largest
from spikeloom_algorithms._learning.splits import exceeds, last_levels
from spikeloom_algorithms._learning.trees import Trees, common_denominator
from spikeloom_algorithms._variants import Varied

Variant: TypeAlias = Literal["parallel", "descending"]


class RandomForest(Varied, Classifier):
    """`np.argmax` of the trees' mean probabilities for `x`: an index into `classes`.

    `model` is a fitted RandomForestClassifier, ExtraTreesClassifier or single decision tree. Every
    fork decides as in scikit-learn, which compares features as float32, and a tie goes to the first
    class. The leaves' probabilities count in steps of `resolution`. They are exact if they have a
    common denominator of `precision` bits, as those of fully grown trees do. If not, they are
    rounded to that many bits, and their mean moves by at most `error_bound()`.

    Growth: the "parallel" variant, in which each leaf watches its whole path, has n neurons,
    n (b + d) synapses and log(b t c) ticks, for n nodes in t trees of depth d, c classes and
    features of b bits. The "descending" one passes a spike down each tree, with n neurons, n b
    synapses and d more ticks. Leaves that are not pure add up to c `precision` synapses each.
    """

    _variant_names = get_args(Variant)

    def __init__(
        self,
        model: Any,
        *,
        precision: int = 32,
        variant: Variant | None = None,
    ) -> None:
        models.require_fitted(model, models.TREES)
        super().__init__(variant)
        self.classes, self.features = model.classes_, model.n_features_in_
        self.precision = checked_precision(precision)
        self._trees = Trees([tree.tree_ for tree in getattr(model, "estimators_", [model])])
        shares = self._trees.shares
        if len(self._trees.roots) == 1:  # With nothing to average, a leaf is just its label.
            shares = 1.0 * (shares.argmax(1)[:, None] == np.arange(len(self.classes)))
        denominator = common_denominator(shares, 2**self.precision)
        self.resolution = Fraction(1, denominator or 2**self.precision)
        self._votes = quantise(shares, "The model", self.resolution)[0]
        self._is_exact = denominator is not None

    @property
    def _rounding(self) -> str:
        if self._is_exact:
            return (
                "The leaves' probabilities are exact, so a tie is a true one, "
                "which scikit-learn's sum of floats may break either way."
            )
        return f"The leaves' probabilities are rounded to precision={self.precision} bits."

    def error_bound(self) -> float:
        """Return the most that rounding moves a class's mean probability."""
        return 0.0 if self._is_exact else float(self.resolution / 2)

    def _wire(self, x: parts.Word) -> parts.Word:
        goes_right, test = self._tests(self._flattened(x))
        find = _descend if self.variant == "descending" else _watch_paths
        return first_largest(self._ballots(find(self._trees, goes_right, test)).sum(0))

    def _tests(self, x: parts.Word) -> tuple[parts.Bits, Ints]:
        """Return the outcome of each distinct test, and the test that each node makes."""
        trees = self._trees
        thresholds, which = np.unique(trees.threshold[trees.forks], return_inverse=True)
        levels, level = np.unique(last_levels(thresholds, x.resolution), return_inverse=True)
        keys = level[which] * self.features + trees.feature[trees.forks]
        test = np.full(len(trees.parent), -1)
        distinct, test[trees.forks] = np.unique(keys, return_inverse=True)
        return exceeds(x, distinct % self.features, levels[distinct // self.features]), test

    def _ballots(self, reached: parts.Bits) -> parts.Word:
        """Return each tree's vote for each class. One leaf fires in a tree, and sets the bits."""
        most, trees = int(self._votes.max()), self._trees
        shape = len(trees.roots), len(self.classes), width_of(0, most)
        leaf, label = np.nonzero(self._votes)
        sl.require_memory(32 * len(leaf) * shape[-1], f"A table of {len(leaf):,} probabilities")
        vote, bit = np.nonzero(bits_of(self._votes[leaf, label], shape[-1]))
        rows = np.ravel_multi_index((trees.tree[trees.leaves[leaf[vote]]], label[vote], bit), shape)
        setting = parts.Sparse(1, reached, rows, leaf[vote])
        bits = reached.net.sparse_gate(setting, at_least=np.ones(np.prod(shape)))
        return parts.Word.of(bits.reshape(*shape), 0, most)

    def function(self, x: Any) -> int:
        reached = self._trees.leaves_for(np.ravel(x).astype(np.float32))
        return int(np.argmax(self._votes[reached].sum(0, dtype=object)))


def _watch_paths(trees: Trees, goes_right: parts.Bits, test: Ints) -> parts.Bits:
    """Return whether each leaf is reached, as whether every test on its path went its way."""
    leaf, node = trees.paths()
    right = trees.is_right[node]
    agreeing = parts.Sparse(np.where(right, 1, -1), goes_right, leaf, test[trees.parent[node]])
    return goes_right.net.sparse_gate(
        agreeing, at_least=np.bincount(leaf, right, len(trees.leaves))
    )


def _descend(trees: Trees, goes_right: parts.Bits, test: Ints) -> parts.Bits:
    """Return whether each leaf is reached, by a spike that each fork passes to one child."""
    net, above = goes_right.net, trees.roots
    nodes, reached = [above], [net.one.broadcast_to(above.shape)]
    for layer in trees.layers():
        is_fork = trees.is_fork[above]
        fork, outcome = reached[-1][is_fork, None], goes_right[test[above[is_fork]], None]
        reached.append(net.gate((1, fork), ([-1, 1], outcome), at_least=[1, 2]).reshape(-1))
        nodes.append(above := layer)
    return parts.join(reached)[np.argsort(np.concatenate(nodes))[trees.leaves]]
