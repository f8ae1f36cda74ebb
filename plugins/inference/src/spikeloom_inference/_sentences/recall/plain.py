"""Plain confabulation (Algorithm 4): lexicons excite each other and drop their weakest symbols."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints, sums
from spikeloom_inference._sentences.knowledge.tables import (
    CLASS_LINKS,
    PAIR_LINK,
    WORD_LINKS,
    Tables,
)
from spikeloom_inference._sentences.recall.lexicons import Clause
from spikeloom_inference._sentences.recall.potentials import unknown_scores

_MOST_AMBIGUITY, _MOST_ITERATIONS = 8, 4
_LEAST_PROBABILITY = 3e-5  # p0: a link that is less probable than this excites nothing.
_BAND_GAP = 1.0  # B: what any support from one more lexicon is worth.
_CONFIDENCE_PART = 0.5  # Alpha.
_MEMBERSHIP_WEIGHT = 0.2
_UNKNOWN_WEIGHT = 8.0
_PEAK_BYTES_A_MEETING = 100


def recall(tables: Tables, clause: Clause) -> list[Floats]:
    """Return each doubtful word's excitations, which sum to 1, as its last rival drops out."""
    excerpt = _Excerpt(tables, clause)
    lexicon, sizes = excerpt.lexicon, np.bincount(excerpt.lexicon)
    target, source, strength = excerpt.strengths()
    inlets, inlet = np.unique(target * len(sizes) + lexicon[source], return_inverse=True)
    own, given = np.zeros((2, len(lexicon)))
    for symbols, word, score in zip(
        excerpt.words, clause, unknown_scores(tables, clause), strict=True
    ):
        own[symbols] = _UNKNOWN_WEIGHT * score
        given[symbols] = 0 if word.confidences is None else word.confidences
    image_part = _CONFIDENCE_PART * (sums(lexicon, given) > 0)[lexicon]
    ranks = np.arange(len(lexicon)) - (np.cumsum(sizes) - sizes)[lexicon]

    def shares(values: Floats) -> Floats:
        values = np.maximum(values, 1e-30)
        return np.asarray(values / sums(lexicon, values)[lexicon])

    levels, active = shares(np.ones(len(lexicon))), np.ones(len(lexicon), bool)
    image = image_part * shares(given)
    for kept in range(_MOST_AMBIGUITY, 0, -1):
        for _ in range(_MOST_ITERATIONS):
            received = sums(inlet, strength * (levels * active)[source])
            received += _BAND_GAP * (received > 0)
            language = shares(own + sums(inlets // len(sizes), received, len(lexicon)))
            excitation = image + (1 - image_part) * language
            before, active = active, np.empty_like(active)
            active[np.lexsort((-excitation, lexicon))] = ranks < kept
            levels = shares(excitation * active)
            if np.array_equal(before, active):
                break
    return [excitation[symbols] for symbols in excerpt.words if len(symbols) > 1]


class _Level(NamedTuple):
    """The symbols of one level, in order of position, with their numbers in the knowledge."""

    symbols: Ints
    positions: Ints
    numbers: Ints


class _Excerpt:
    """The three levels of lexicons for one clause, with all their symbols numbered in one row."""

    def __init__(self, tables: Tables, clause: Clause) -> None:
        self._tables, number = tables, tables.vocabulary.number
        sizes = [lexicon.size for lexicon in clause]
        # A candidate of several words is known by the first.
        numbers = np.array([number(each[0]) for lexicon in clause for each in lexicon.readings])
        positions = np.repeat(np.arange(len(clause)), sizes)
        words = _Level(np.arange(len(numbers)), positions, numbers)
        self.words = np.split(words.symbols, np.cumsum(sizes)[:-1])

        classes, span = tables.symbols["class"][numbers], len(tables.counts["class"])
        keys, self._class_of = np.unique(positions * span + classes, return_inverse=True)
        kinds = _Level(len(numbers) + np.arange(len(keys)), *np.divmod(keys, span))
        self._levels = {"word": words, "class": kinds}

        first, second = _meetings(positions + 1, positions)
        counts = tables.links[WORD_LINKS[1]].count(numbers[second], [numbers[first]])
        self._pairs = first[counts > 0], second[counts > 0]
        totals = tables.counts["word"][numbers], tables.counts["class"][kinds.numbers]
        self._totals = np.concatenate([*totals, counts[counts > 0]])
        places = positions, len(clause) + kinds.positions, 2 * len(clause) + positions[first]
        self.lexicon = np.concatenate([*places[:2], places[2][counts > 0]])

    def strengths(self) -> tuple[Ints, Ints, Floats]:
        """Return the target, the source and the weighted log P(source | target) / p0 of links."""
        parts = []
        for first, second, counts, weight in self._links():
            for target, source in (first, second), (second, first):
                ratio = counts / self._totals[target] / _LEAST_PROBABILITY
                real = ratio > 1
                parts.append((target[real], source[real], weight * np.log(ratio[real])))
        targets, sources, strengths = map(np.concatenate, zip(*parts, strict=True))
        return targets, sources, strengths

    def _links(self) -> Iterator[tuple[Ints, Ints, Ints, float]]:
        """Yield pairs of symbols, how often each occurs together, and their link's weight."""
        tables, words = self._tables, self._levels["word"]
        for kind in (*WORD_LINKS.values(), *CLASS_LINKS.values()):
            symbols, positions, numbers = self._levels[kind.level]
            first, second = _meetings(positions + kind.sources[0], positions)
            counts = tables.links[kind].count(numbers[second], [numbers[first]])
            yield symbols[first], symbols[second], counts, tables.weight(kind)
        classes = self._levels["class"].symbols[self._class_of]
        yield words.symbols, classes, self._totals[words.symbols], _MEMBERSHIP_WEIGHT

        pairs = np.arange(len(self._totals) - len(self._pairs[0]), len(self._totals))
        for members in self._pairs:
            yield pairs, members, self._totals[pairs], _MEMBERSHIP_WEIGHT
        for offset in -1, 2:
            pair, word = _meetings(words.positions[self._pairs[0]] + offset, words.positions)
            inner = [words.numbers[members[pair]] for members in self._pairs]
            outer = words.numbers[word]
            last, *context = reversed([outer, *inner] if offset < 0 else [*inner, outer])
            counts = tables.links[PAIR_LINK].count(last, context)
            yield pairs[pair], word, counts, tables.weight(PAIR_LINK)


def _meetings(left: Ints, right: Ints) -> tuple[Ints, Ints]:
    """Return every i and j with `left[i] == right[j]`, where `right` is sorted."""
    starts = np.searchsorted(right, left)
    counts = np.searchsorted(right, left, "right") - starts
    remedy = "Give fewer candidates, or divide it with punctuation."
    sl.require_memory(_PEAK_BYTES_A_MEETING * int(counts.sum()), "Recalling a clause", remedy)
    i = np.repeat(np.arange(len(left)), counts)
    return i, np.arange(len(i)) + (starts - np.cumsum(counts) + counts)[i]
