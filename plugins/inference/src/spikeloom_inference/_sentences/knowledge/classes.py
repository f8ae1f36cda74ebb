"""Induces word classes, which play the part of parts of speech, from the words' neighbours."""

from typing import Any

import numpy as np

from spikeloom_inference._arrays import Floats, Ints, sums
from spikeloom_inference._sentences.knowledge.vocabulary import RARE, Vocabulary

_FREQUENT = 40
_MOST_EXCHANGED = 2500
_WORDS_A_CLASS = 4
_ROUGH_ROUNDS, _EXCHANGE_ROUNDS = 5, 3
_MOVING = 0.7  # If all words moved at once, they would swap classes for ever.
_SHORTLIST = 32
_BATCH = 4096


class ClassInduction:
    """Looks for the classes under which a bigram model of classes explains the text best.

    Frequent words are exchanged between classes one at a time, by their exact gain. The others
    hardly change a class, so they all move at once, with their endings as a prior.
    """

    def __init__(self, vocabulary: Vocabulary, counts: Ints, tokens: Ints) -> None:
        from scipy.sparse import csr_array

        size = len(vocabulary)
        self._counts, self._words = counts, len(vocabulary.words)
        self._after = csr_array((np.ones(len(tokens) - 1), (tokens[:-1], tokens[1:])), (size, size))
        self._before = self._after.T.tocsr()
        stand_ins = [*map(vocabulary.stand_in, vocabulary.words), *range(self._words, size)]
        self._endings = np.array(stand_ins) - self._words
        self._repeats = self._after.diagonal()
        self._ranked = 1 + np.argsort(-counts[1:-1], kind="stable")
        self._exchanged = self._ranked[counts[self._ranked] >= _FREQUENT][:_MOST_EXCHANGED]

    def classes(self, most: int, random: np.random.Generator) -> Ints:
        """Return the class of each number. The boundary has the first, and `absent` the last."""
        size = max(2, min(most, self._words // _WORDS_A_CLASS))
        classes = np.full(len(self._counts), size - 1)
        founders = random.choice(self._ranked[: 3 * size], size - 2, replace=False)
        classes[founders] = np.arange(1, size - 1)
        classes[0] = 0
        for rounds in range(_ROUGH_ROUNDS):
            moving = random.random(len(classes)) < (_MOVING if rounds else 1)
            classes = np.where(moving, self._likeliest(classes, size)[0], classes)
        for _ in range(_EXCHANGE_ROUNDS):
            likeliest, shortlists = self._likeliest(classes, size)
            likeliest[self._exchanged] = classes[self._exchanged]
            classes = self._exchange(likeliest, size, shortlists)
        classes[-1] = size
        return classes

    def _likeliest(self, classes: Ints, size: int) -> tuple[Ints, Ints]:
        """Return each word's best class as the classes stand, and several for each frequent one."""
        members = _members(classes, size)
        after, before = self._after @ members, self._before @ members
        joint = (members.T @ after).toarray() + 0.1
        forward = np.log(joint / joint.sum(1, keepdims=True)).T.copy()
        backward = np.log(joint / joint.sum(0, keepdims=True))
        prior = self._prior(classes, size)

        def fit(words: slice | Ints) -> Floats:
            neighbours = after[words] @ forward + before[words] @ backward
            scores: Floats = neighbours + prior[self._endings[words]]
            return scores[:, 1:]

        starts = range(1, len(classes), _BATCH)
        best = [[0], *(1 + fit(slice(start, start + _BATCH)).argmax(1) for start in starts)]
        return np.concatenate(best), 1 + np.argsort(-fit(self._exchanged))[:, :_SHORTLIST]

    def _prior(self, classes: Ints, size: int) -> Floats:
        """Return the log of how usual each class is for each ending, up to a constant."""
        words = 1 + np.flatnonzero(self._counts[1 : self._words] <= 10 * RARE)
        uses = np.zeros((len(self._counts) - self._words, size))
        np.add.at(uses, (self._endings[words], classes[words]), 1)
        overall = uses.sum(0) + 1
        prior: Floats = np.log(uses + 20 * overall / overall.sum())
        return prior

    def _exchange(self, classes: Ints, size: int, shortlists: Ints) -> Ints:
        members = _members(classes, size)
        joint = (members.T @ self._after @ members).toarray()
        totals = joint.sum(1)
        for word, shortlist in zip(self._exchanged, shortlists, strict=True):
            after, before = (
                sums(classes[table.indices[row]], table.data[row], size)
                for table in (self._after, self._before)
                for row in [slice(*table.indptr[word : word + 2])]
            )
            count, old = self._counts[word], classes[word]
            # A word's pairs with itself move with it, and are left out.
            own = self._repeats[word]
            after[old] -= own
            before[old] -= own
            joint[old] -= after
            joint[:, old] -= before
            joint[old, old] -= own
            totals[old] -= count
            right, left = np.flatnonzero(after), np.flatnonzero(before)
            gain = _growth(joint[shortlist[:, None], right], after[right]).sum(1)
            gain += _growth(joint[left, shortlist[:, None]], before[left]).sum(1)
            gain -= 2 * _growth(totals[shortlist], count)
            new = classes[word] = shortlist[gain.argmax()]
            joint[new] += after
            joint[:, new] += before
            joint[new, new] += own
            totals[new] += count
        return classes


def _members(classes: Ints, size: int) -> Any:
    from scipy.sparse import csr_array

    rows = np.arange(len(classes) + 1)
    return csr_array((np.ones(len(classes)), classes, rows), (len(classes), size))


def _growth(counts: Floats, more: Floats) -> Floats:
    """Return by how much n log n grows."""
    grown = counts + more
    growth: Floats = grown * np.log(grown) - counts * np.log(np.maximum(counts, 1))
    return growth
