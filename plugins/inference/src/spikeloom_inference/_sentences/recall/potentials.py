"""Turns a clause's candidates into a pairwise model, by looking up every combination.

Nothing is ranked or left out here. A symbol's own score is only how frequent its words are; all
that the context says of it is in the links. A word has one class at each level, so the links
between classes join the neurons of their words, and the classes need no neurons of their own.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from spikeloom_inference._arrays import Floats, Ints, sums
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._sentences.knowledge.predictor import CONTEXT
from spikeloom_inference._sentences.knowledge.tables import Tables
from spikeloom_inference._sentences.knowledge.vocabulary import Vocabulary
from spikeloom_inference._sentences.recall import scores
from spikeloom_inference._sentences.recall.blocks import Blocks
from spikeloom_inference._sentences.recall.lexicons import Clause, Lexicon

_NOTHING = -1
_TERMS_AT_ONCE = 64


class _Term(NamedTuple):
    """A word and its sources for each entry of the table of two lexicons, and where it counts.

    A lexicon goes by the position of its first word.
    """

    lexicons: tuple[int, int]
    columns: Sequence[Ints]
    counted: Ints | bool = True


def clause_model(tables: Tables, clause: Clause, blocks: Blocks) -> tuple[PairwiseModel, list[int]]:
    """Return a variable for each block, then for each certain word in reach, and those words."""
    numbers = [_numbers(tables.vocabulary, lexicon) for lexicon in clause]

    def frequency(words: Ints) -> Floats:
        return np.where(words > 0, np.log(tables.frequencies[words]), 0)

    def near(words: Ints, *history: Ints) -> Floats:
        return scores.weighted(scores.near_features(tables, words, history)) - frequency(words)

    def far(distance: int, words: Ints, sources: Ints) -> Floats:
        return scores.weighted(scores.far_features(tables, distance, words, sources))

    links: dict[tuple[int, int], Floats] = {}
    for lexicons, table in chain(
        _scored(_near_terms(numbers, blocks, tables.vocabulary.absent), near),
        *(_scored(_far_terms(numbers, blocks, each), partial(far, each)) for each in scores.FAR),
    ):
        links[lexicons] = links.get(lexicons, 0) + table

    certain = sorted({index for pair in links for index in pair} - set(blocks.variable))
    members = [*blocks.members, *([index] for index in certain)]
    variable = {words[0]: number for number, words in enumerate(members)}
    unary = [np.zeros(size) for size in (*blocks.sizes, *[1] * len(certain))]
    unknown = unknown_scores(tables, clause)
    for index, number in blocks.variable.items():
        unary[number] += (frequency(numbers[index]).sum(1) + unknown[index])[blocks.reading[index]]
    pairwise = {
        (variable[i], variable[j]): table.reshape(len(unary[variable[i]]), -1)
        for (i, j), table in links.items()
    }
    names = ["+".join(map(str, words)) for words in members]
    return PairwiseModel(unary, pairwise, names=names), certain


def unknown_scores(tables: Tables, clause: Clause) -> list[Floats]:
    """Return what each reading of each word gains or loses by tokens that the books lack."""
    places = [[t for r in each.readings for t in r] for each in clause if each.size > 1]
    values = scores.weighted(scores.unknown_features(tables.vocabulary, places))
    lengths = [len(reading) * (each.size > 1) for each in clause for reading in each.readings]
    totals = sums(np.repeat(np.arange(len(lengths)), lengths), values, len(lengths))
    return np.split(totals, np.cumsum([each.size for each in clause])[:-1])


def _numbers(vocabulary: Vocabulary, lexicon: Lexicon) -> Ints:
    """Return a row of word numbers for each reading, padded at the end."""
    numbers = np.full((lexicon.size, max(map(len, lexicon.readings))), _NOTHING)
    for row, reading in zip(numbers, lexicon.readings, strict=True):
        row[: len(reading)] = [vocabulary.number(token) for token in reading]
    return numbers


def _near_terms(numbers: Sequence[Ints], blocks: Blocks, absent: int) -> Iterator[_Term]:
    for last in range(1, len(numbers)):
        window = blocks.window(last)
        if not blocks.variables(window):
            continue
        readings = list(blocks.grid(window))
        history = np.full((CONTEXT, len(readings[0])), absent)
        for index, reading in zip(window, readings, strict=True):
            for words in numbers[index][reading].T:
                if index == last:
                    # Two marks in a row are one boundary.
                    counted = (words != _NOTHING) & ((words > 0) | (history[0] > 0))
                    yield _Term(blocks.lexicons(window), [np.maximum(words, 0), *history], counted)
                moved = np.vstack([words, history[:-1]]) * (words > 0)
                history = np.where(words == _NOTHING, history, moved)


def _far_terms(numbers: Sequence[Ints], blocks: Blocks, distance: int) -> Iterator[_Term]:
    for index in range(1, len(numbers)):
        ends = [max(0, index - distance), index]
        if blocks.variables(ends):
            source, target = blocks.grid(ends)
            sources = _last_tokens(numbers[ends[0]])[source]
            yield _Term(blocks.lexicons(ends), [numbers[index][target, 0], sources])


def _last_tokens(numbers: Ints) -> Ints:
    lengths = np.count_nonzero(numbers != _NOTHING, axis=1)
    return np.take_along_axis(numbers, lengths[:, None] - 1, 1)[:, 0]


def _scored(
    terms: Iterable[_Term], score: Callable[..., Floats]
) -> Iterator[tuple[tuple[int, int], Floats]]:
    """Score many terms in one call, since each is small."""
    while batch := list(islice(terms, _TERMS_AT_ONCE)):
        columns = zip(*(term.columns for term in batch), strict=True)
        ends = np.cumsum([len(term.columns[0]) for term in batch])
        tables = np.split(score(*map(np.concatenate, columns)), ends[:-1])
        for term, table in zip(batch, tables, strict=True):
            yield term.lexicons, table * term.counted
