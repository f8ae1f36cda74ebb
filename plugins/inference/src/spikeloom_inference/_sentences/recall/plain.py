"""Plain confabulation (Algorithm 4): lexicons excite each other and drop their weakest symbols."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from spikeloom_inference._sentences.arrays import Floats, Ints
from spikeloom_inference._sentences.knowledge.tables import (
    CLASS_LINKS,
    PAIR_LINK,
    WORD_LINKS,
    Kind,
    Tables,
)
from spikeloom_inference._sentences.recall.lexicons import Clause

_MOST_AMBIGUITY, _MOST_ITERATIONS = 8, 4
_LEAST_PROBABILITY = 1e-5  # p0: a link that is less probable than this excites nothing.
_BAND_GAP = 2.0  # B: what any support from one more lexicon is worth.
_CONFIDENCE_PART = 0.5  # Alpha.
_MEMBERSHIP_WEIGHT = 0.2


class _Lexicon(NamedTuple):
    level: str
    position: int


class _Link(NamedTuple):
    """How often each pair of symbols occurs together."""

    first: _Lexicon
    second: _Lexicon
    counts: Ints
    weight: float


def recall(tables: Tables, clause: Clause) -> list[Floats]:
    """Return each doubtful word's excitations, which sum to 1, as its last rival drops out."""
    knowledge = _Excerpt(tables, clause)
    inputs: dict[_Lexicon, list[tuple[_Lexicon, Floats]]] = {each: [] for each in knowledge.totals}
    for first, second, counts, weight in knowledge.links():
        for target, source, joint in ((first, second, counts), (second, first, counts.T)):
            chance = joint / np.maximum(knowledge.totals[target], 1)[:, None]
            strength = weight * np.log(np.maximum(chance / _LEAST_PROBABILITY, 1))
            inputs[target].append((source, strength))
    levels = {each: _shares(np.ones(len(totals))) for each, totals in knowledge.totals.items()}
    unknown = [each for each in levels if len(levels[each]) > 1]

    def excitation(lexicon: _Lexicon) -> Floats:
        received = np.array([strength @ levels[source] for source, strength in inputs[lexicon]])
        language = _shares((received + _BAND_GAP * (received > 0)).sum(0))
        given = clause[lexicon.position].confidences if lexicon.level == "word" else None
        if given is None:
            return language
        return _CONFIDENCE_PART * _shares(given) + (1 - _CONFIDENCE_PART) * language

    last = {}
    for kept in range(_MOST_AMBIGUITY, 0, -1):
        for _ in range(_MOST_ITERATIONS):
            changed = False
            for lexicon in unknown:
                last[lexicon] = excitation(lexicon)
                level = last[lexicon].copy()
                level[np.argsort(-level, kind="stable")[kept:]] = 0
                changed |= not np.array_equal(level > 0, levels[lexicon] > 0)
                levels[lexicon] = _shares(level)
            if not changed:
                break
    return [last[lexicon] for lexicon in unknown if lexicon.level == "word"]


def _shares(values: Floats) -> Floats:
    total = values.sum()
    return values / total if total else np.full(len(values), 1 / len(values))


class _Excerpt:
    """The three levels of lexicons for one clause. `totals` is how often each symbol occurs."""

    def __init__(self, tables: Tables, clause: Clause) -> None:
        self._tables, number = tables, tables.vocabulary.number
        # A candidate of several words is known by the first.
        words = [np.array([number(each[0]) for each in lexicon.readings]) for lexicon in clause]
        self._symbols = {"word": words, "class": []}
        self._pairs: list[tuple[Ints, ...]] = []
        self.totals: dict[_Lexicon, Floats] = {}
        for index in range(len(words) - 1):
            counts = self._counts(WORD_LINKS[1], words[index], words[index + 1])
            self._pairs.append(np.nonzero(counts))
            if counts.any():
                self.totals[_Lexicon("pair", index)] = counts[self._pairs[-1]].astype(float)
        self._symbols["class"] = [np.unique(tables.symbols["class"][each]) for each in words]
        for level in ("class", "word"):
            for index, symbols in enumerate(self._symbols[level]):
                self.totals[_Lexicon(level, index)] = tables.counts[level][symbols]

    def links(self) -> Iterator[_Link]:
        tables = self._tables
        for kind in (*WORD_LINKS.values(), *CLASS_LINKS.values()):
            symbols, (distance,) = self._symbols[kind.level], kind.sources
            for index in range(distance, len(symbols)):
                ends = _Lexicon(kind.level, index - distance), _Lexicon(kind.level, index)
                counts = self._counts(kind, symbols[index - distance], symbols[index])
                yield _Link(*ends, counts, tables.weight(kind))
        for index, words in enumerate(self._symbols["word"]):
            word = _Lexicon("word", index)
            belongs = tables.symbols["class"][words][:, None] == self._symbols["class"][index]
            counts = belongs * tables.counts["word"][words][:, None]
            yield _Link(word, _Lexicon("class", index), counts, _MEMBERSHIP_WEIGHT)
            if _Lexicon("pair", index) in self.totals:
                yield from self._pair_links(index)

    def _pair_links(self, index: int) -> Iterator[_Link]:
        """Link a pair with its own two words, and with the word on each side."""
        pair, words = _Lexicon("pair", index), self._symbols["word"]
        triples, weight = self._tables.links[PAIR_LINK], self._tables.weight(PAIR_LINK)
        own = []
        for at, readings in enumerate(self._pairs[index], index):
            counts = (readings[:, None] == np.arange(len(words[at]))) * self.totals[pair][:, None]
            yield _Link(pair, _Lexicon("word", at), counts.astype(np.int64), _MEMBERSHIP_WEIGHT)
            own.append(words[at][readings][:, None])
        if index > 0:
            counts = triples.count(own[1], [own[0], words[index - 1]])
            yield _Link(pair, _Lexicon("word", index - 1), counts, weight)
        if index + 2 < len(words):
            counts = triples.count(words[index + 2], own[::-1])
            yield _Link(pair, _Lexicon("word", index + 2), counts, weight)

    def _counts(self, kind: Kind, earlier: Ints, later: Ints) -> Ints:
        return self._tables.links[kind].count(later, [earlier[:, None]])
