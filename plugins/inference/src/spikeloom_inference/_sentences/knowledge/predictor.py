"""Smooths the links by likeness of words, with a small feed-forward language model.

Counts say nothing about a context that was never seen. This model gives it the probabilities of
similar contexts. It only supplies the strengths of links, and chooses no word.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from spikeloom_inference._arrays import Floats, Ints

CONTEXT = 3
_BATCH = 16384


class Predictor(NamedTuple):
    """Word number n has row `rows[n]` of `inputs` and `outputs`; rare words share their class's.

    The last column of `outputs` is a bias. Training makes the scores about sum to 1, so a word's
    probability needs no sum over the vocabulary. `shares` is the log of a word's part in its row.
    """

    rows: Ints
    shares: Floats
    inputs: Floats
    hidden: Floats
    biases: Floats
    summary: Floats
    outputs: Floats

    def layers(self, rows: Ints) -> tuple[Floats, Floats, Floats]:
        """Return each layer's activity, for contexts that are given as rows."""
        first = self.inputs[rows].reshape(len(rows), -1)
        second = first @ self.hidden
        second += self.biases
        np.maximum(second, 0, out=second)
        third = np.ones((len(rows), self.outputs.shape[1]), np.float32)
        third[:, :-1] = second @ self.summary
        return first, second, third

    def log_probability(self, targets: Ints, context: Sequence[Ints]) -> Floats:
        rows, scores = self.rows[np.stack(context, 1)], self.shares[targets].astype(float)
        for start in range(0, len(targets), _BATCH):
            part = slice(start, start + _BATCH)
            outputs = self.outputs[self.rows[targets[part]]]
            scores[part] += np.einsum("ij,ij->i", self.layers(rows[part])[-1], outputs)
        return scores
