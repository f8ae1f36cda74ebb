"""Writes each of a neuron's weights as a sum of the four that the chip gives it."""

from collections import deque
from functools import cache
from typing import NamedTuple

import numpy as np

from spikeloom_truenorth._arrays import Array, Ints, ceil_divide, grouped, starts, totals
from spikeloom_truenorth._chip.limits import AXON_TYPES, MAX_WEIGHT

# Powers of two suit arithmetic. The others came from a search for the fewest terms on average,
# for weights up to 8, 16, ... 255, first of one sign and then of both.
_ONE_SIGN = [
    *((1, 2, 4, 8), (1, 2, 3, 4), (1, 3, 7, 8), (1, 3, 9, 14)),
    *((1, 3, 12, 20), (1, 5, 20, 33), (1, 7, 38, 48), (1, 6, 36, 255)),
]
_BOTH_SIGNS = [
    *((1, 2, -1, -2), (1, 4, -2, -8), (1, 2, 4, -8), (1, 4, -1, -7), (1, 7, -3, -8)),
    *((2, 14, -5, -13), (14, 18, -3, -19), (4, 37, -21, -22), (17, 44, -21, -52)),
    *((1, 9, -4, -255), (3, 255, -7, -255)),
]
BASES = np.array([*_ONE_SIGN, *_BOTH_SIGNS])
BASES = np.concatenate([BASES, -BASES])
_IMPOSSIBLE = 2**24


class Spelling(NamedTuple):
    """The four `weights` of each neuron, and how many of each make up each synapse."""

    weights: Ints
    terms: Array

    def axons(self, post: Ints) -> Ints:
        return totals(post, self.terms.sum(axis=1), len(self.weights))


def spell(post: Ints, weight: Ints, neurons: int) -> Spelling:
    """Use a neuron's own weights if it has at most four, and else the basis with fewest terms.

    >>> spelling = spell(np.zeros(5, int), np.array([1, 2, 4, 8, 11]), 1)
    >>> spelling.weights.tolist(), spelling.terms[-1].tolist()
    ([[1, 2, 4, 8]], [1, 1, 0, 1])
    """
    spelling = Spelling(
        np.zeros((neurons, AXON_TYPES), np.int64), np.zeros((len(post), AXON_TYPES), np.int32)
    )
    if len(others := _spell_with_own_weights(spelling, post, weight)):
        values, value = np.unique(weight[others], return_inverse=True)
        terms, owner = _terms(values), post[others]
        best, least = np.zeros(neurons, np.int64), np.full(neurons, np.inf)
        for basis, lengths in enumerate(terms.sum(axis=2, dtype=float)):
            length = np.bincount(owner, lengths[value], neurons)
            best[length < least], least = basis, np.minimum(least, length)
        spelling.weights[least > 0] = BASES[best[least > 0]]
        spelling.terms[others] = terms[best[owner], value]
    return spelling


def _spell_with_own_weights(spelling: Spelling, post: Ints, weight: Ints) -> Ints:
    """Return the rows that this leaves. A large weight counts as 255s and a remainder."""
    wholes, rest = np.divmod(np.abs(weight), MAX_WEIGHT)
    large, small = np.flatnonzero(wholes), np.flatnonzero(rest)
    rows = np.concatenate([large, small])
    sizes = np.concatenate([np.full(len(large), MAX_WEIGHT), rest[small]])
    counts = np.concatenate([wholes[large], np.ones(len(small), np.int64)])
    owner, negative = post[rows], weight[rows] < 0
    number, firsts = grouped(owner, negative, sizes)
    distinct = np.bincount(owner[firsts], minlength=len(spelling.weights))
    fits = distinct[owner] <= AXON_TYPES
    kind = (number - starts(distinct)[owner])[fits]
    spelling.weights[owner[fits], kind] = np.where(negative, -sizes, sizes)[fits]
    spelling.terms[rows[fits], kind] = counts[fits]
    return np.flatnonzero(distinct[post] > AXON_TYPES)


def _terms(values: Ints) -> Array:
    """Return the terms of each value in each basis. Its largest weight brings a value in range."""
    terms = np.empty((len(BASES), len(values), AXON_TYPES), np.int32)
    for basis, weights in enumerate(BASES):
        kind = np.where(values > 0, weights.argmax(), weights.argmin())
        beyond = ceil_divide(np.abs(values) - MAX_WEIGHT, np.abs(weights[kind])).clip(0)
        rest = (values - beyond * weights[kind]).clip(-MAX_WEIGHT, MAX_WEIGHT)
        terms[basis] = _shortest_sums(basis)[rest]
        terms[basis, np.arange(len(values)), kind] += beyond
    return terms


@cache
def _shortest_sums(basis: int) -> Array:
    """Return the terms of each number that a weight can be, the negative ones from the end."""
    found, frontier = {0: (0,) * AXON_TYPES}, deque([0])
    weights = BASES[basis].tolist()
    while frontier:
        total = frontier.popleft()
        for kind, weight in enumerate(weights):
            if total + weight not in found and abs(total + weight) <= 2 * MAX_WEIGHT:
                terms = found[total]
                found[total + weight] = (*terms[:kind], terms[kind] + 1, *terms[kind + 1 :])
                frontier.append(total + weight)
    numbers = (*range(MAX_WEIGHT + 1), *range(-MAX_WEIGHT, 0))
    return np.array([found.get(number, (_IMPOSSIBLE,) * AXON_TYPES) for number in numbers])
