"""Turns a clause's candidates into a pairwise model, by looking up every combination.

Nothing is ranked or left out here. A word has one class at each level, so the links between
classes join the neurons of their words, and the classes need no neurons of their own.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import NamedTuple

import numpy as np

from spikeloom_inference._graphical import PairwiseModel
from spikeloom_inference._sentences.arrays import Floats, Ints
from spikeloom_inference._sentences.knowledge.predictor import CONTEXT
from spikeloom_inference._sentences.knowledge.tables import Tables
from spikeloom_inference._sentences.knowledge.vocabulary import Vocabulary
from spikeloom_inference._sentences.recall import scores
from spikeloom_inference._sentences.recall.blocks import Blocks
from spikeloom_inference._sentences.recall.lexicons import Clause, Lexicon

_NOTHING = -1
_TERMS_AT_ONCE = 64


class _Term(NamedTuple):
    """A word and its sources for each entry of the variables' table, and where it counts."""

    variables: tuple[int, ...]
    columns: Sequence[Ints]
    counted: Ints | bool = True


def clause_model(tables: Tables, clause: Clause, blocks: Blocks) -> PairwiseModel:
    numbers = [_numbers(tables.vocabulary, lexicon) for lexicon in clause]
    unary = [np.zeros(size) for size in blocks.sizes]
    pairwise: dict[tuple[int, int], Floats] = {}

    def add(terms: Iterator[_Term], score: Callable[..., Floats]) -> None:
        for (first, *others), table in _scored(terms, score):
            if others:
                pair, table = (first, others[0]), table.reshape(blocks.sizes[first], -1)
                pairwise[pair] = pairwise.get(pair, 0) + table
            else:
                unary[first] += table

    near = _near_terms(numbers, blocks, tables.vocabulary.absent)
    add(near, lambda words, *history: scores.near_scores(tables, words, history))
    for distance in scores.FAR:
        add(_far_terms(numbers, blocks, distance), partial(scores.far_scores, tables, distance))
    for index, variable in blocks.variable.items():
        spelling = partial(scores.spelling_score, tables.vocabulary)
        own = np.array([sum(map(spelling, reading)) for reading in clause[index].readings])
        unary[variable] += own[blocks.reading[index]]
    names = ["+".join(map(str, members)) for members in blocks.members]
    return PairwiseModel(unary, pairwise, names)


def _numbers(vocabulary: Vocabulary, lexicon: Lexicon) -> Ints:
    """Return a row of word numbers for each reading, padded at the end."""
    numbers = np.full((lexicon.size, max(map(len, lexicon.readings))), _NOTHING)
    for row, reading in zip(numbers, lexicon.readings, strict=True):
        row[: len(reading)] = [vocabulary.number(token) for token in reading]
    return numbers


def _near_terms(numbers: Sequence[Ints], blocks: Blocks, absent: int) -> Iterator[_Term]:
    for last in range(1, len(numbers)):
        window = blocks.window(last)
        if not (variables := blocks.variables(window)):
            continue
        readings = list(blocks.grid(window))
        history = np.full((CONTEXT, len(readings[0])), absent)
        for index, reading in zip(window, readings, strict=True):
            for words in numbers[index][reading].T:
                if index == last:
                    # Two marks in a row are one boundary.
                    counted = (words != _NOTHING) & ((words > 0) | (history[0] > 0))
                    yield _Term(variables, [np.maximum(words, 0), *history], counted)
                moved = np.vstack([words, history[:-1]]) * (words > 0)
                history = np.where(words == _NOTHING, history, moved)


def _far_terms(numbers: Sequence[Ints], blocks: Blocks, distance: int) -> Iterator[_Term]:
    for index in range(1, len(numbers)):
        ends = [max(0, index - distance), index]
        if variables := blocks.variables(ends):
            source, target = blocks.grid(ends)
            sources = _last_tokens(numbers[ends[0]])[source]
            yield _Term(variables, [numbers[index][target, 0], sources])


def _last_tokens(numbers: Ints) -> Ints:
    lengths = np.count_nonzero(numbers != _NOTHING, axis=1)
    return np.take_along_axis(numbers, lengths[:, None] - 1, 1)[:, 0]


def _scored(
    terms: Iterable[_Term], score: Callable[..., Floats]
) -> Iterator[tuple[tuple[int, ...], Floats]]:
    """Score many terms in one call, since each is small."""
    while batch := list(islice(terms, _TERMS_AT_ONCE)):
        columns = zip(*(term.columns for term in batch), strict=True)
        ends = np.cumsum([len(term.columns[0]) for term in batch])
        tables = np.split(score(*map(np.concatenate, columns)), ends[:-1])
        for term, table in zip(batch, tables, strict=True):
            yield term.variables, table * term.counted
