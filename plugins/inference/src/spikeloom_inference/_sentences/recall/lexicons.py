"""The word lexicons of a line, clause by clause."""

from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple, TypeAlias

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Floats, sums
from spikeloom_inference._sentences.text.lines import MOST_CHARACTERS, Line, Place
from spikeloom_inference._sentences.text.words import BOUNDARY, is_in_word, tokens_of

MOST_DOUBTFUL = 1000

Reading: TypeAlias = tuple[str, ...]


class Lexicon(NamedTuple):
    """The distinct readings of a word, in alphabetical order; a certain word has one.

    A reading is the tokens of a candidate: mostly one word, but two for "well-known" or "end.".
    `place` is its index in the line, and `states` each candidate's reading, or -1 if ruled out.
    """

    readings: tuple[Reading, ...]
    confidences: Floats | None = None
    place: int = -1
    states: tuple[int, ...] = ()

    @property
    def size(self) -> int:
        return len(self.readings)

    @property
    def labels(self) -> list[str]:
        return [" ".join(reading) for reading in self.readings]


Clause: TypeAlias = Sequence[Lexicon]
_EDGE = Lexicon(((BOUNDARY,),))


def doubtful_clauses(line: Line, where: str = "") -> list[Clause]:
    """Return the clauses that leave a choice, each with a boundary at both ends."""
    clauses: list[Clause] = []
    clause = [_EDGE]
    for lexicon in (*_lexicons(line, where), _EDGE):
        clause.append(lexicon)
        if lexicon.readings == _EDGE.readings:
            if (doubtful := sum(each.size > 1 for each in clause)) > MOST_DOUBTFUL:
                raise sl.CapacityError(
                    f"{where or 'The sentence'} has a clause of {doubtful:,} doubtful words, and "
                    f"the limit is {MOST_DOUBTFUL:,}. Divide it with punctuation, or into lines."
                )
            if doubtful:
                clauses.append(clause)
            clause = [_EDGE]
    return clauses


def _lexicons(line: Line, where: str) -> Iterator[Lexicon]:
    gap = line.gaps[0]
    for index, (place, after) in enumerate(zip(line.places, line.gaps[1:], strict=True)):
        # Letters that touch the braces belong to each candidate, as in {wa,mo}lked.
        prefix = "".join(takewhile(is_in_word, reversed(gap)))[::-1]
        suffix = "".join(takewhile(is_in_word, after))
        if len(place.candidates) > 1 and (touching := len(prefix + suffix)) > MOST_CHARACTERS:
            raise sl.CapacityError(
                f"{where or 'The sentence'} has {touching:,} letters that touch one pair of "
                f"braces, and the limit is {MOST_CHARACTERS}. Part its words with spaces."
            )
        yield from _certain(tokens_of(gap[: len(gap) - len(prefix)]))
        lexicon = _lexicon(place, index, prefix, suffix)
        if lexicon.size > 1:
            yield lexicon
        elif any(tokens_of(prefix + each + suffix) for each in place.candidates):
            yield from _certain(lexicon.readings[0])
        gap = after[len(suffix) :]
    yield from _certain(tokens_of(gap))


def _certain(tokens: Sequence[str]) -> Iterator[Lexicon]:
    return (Lexicon(((token,),)) for token in tokens)


def _lexicon(place: Place, index: int, prefix: str, suffix: str) -> Lexicon:
    # A candidate without letters, such as a dash, competes as an unknown word.
    given = [tuple(tokens_of(prefix + each + suffix) or ["-"]) for each in place.candidates]
    weights = place.confidences or (1.0,) * len(given)
    readings = sorted({reading for reading, weight in zip(given, weights, strict=True) if weight})
    states = [readings.index(r) if weight else -1 for r, weight in zip(given, weights, strict=True)]
    summed = sums(np.maximum(states, 0), weights)
    return Lexicon(tuple(readings), summed if place.confidences else None, index, tuple(states))
