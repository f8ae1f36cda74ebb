"""The whole of word confabulation: a page's matches in, the candidates for each word out."""

import math
import re
from typing import NamedTuple

from spikeloom_reader._arrays import Ints
from spikeloom_reader._characters import alphabet
from spikeloom_reader._characters.matching import Matches
from spikeloom_reader._words.grammar import Grammar
from spikeloom_reader._words.lattice import (
    Lattice,
    Spacing,
    is_text,
    lattices,
    plain_reading,
    trust_in_image,
    with_close_figures,
)
from spikeloom_reader._words.names import Names
from spikeloom_reader._words.search import Reading, readings
from spikeloom_reader._words.trie import Dictionary

_WORD = re.compile(r"[A-Za-z]{3,}")
_NAME = re.compile(r"[A-HJ-Z][a-z][A-Za-z]+[.,;:!?]?")  # A first I is mostly the pronoun.
_NAME_COST, _SPLIT_NAME = 4.0, 12.0
_CLOSERS = ")]'\"" + alphabet.CURLY
_PRIOR_IN_VOTES = 0.4  # A name is legible if it wins while the dictionary counts for little.
_CLEAR_LEAD, _CLEAR_COST = 5.0, 3.0
_LEGIBLE_COST, _UNLIKELY_SPACE = 1.5, 3.5
_COMMON_WORD = 3e-4


class Place(NamedTuple):
    """A stretch between two sure spaces. `boxes[i]` holds the ink after cut `start + i`."""

    readings: list[Reading]
    plain: str
    line: int
    begins_paragraph: bool
    region: int
    start: int
    boxes: Ints


def candidates(lines: list[Matches], dictionary: Dictionary) -> list[Place]:
    """Read each word, and then the doubtful ones again with the names that the page shows."""
    if not (lines := list(map(with_close_figures, filter(is_text, lines)))):
        return []
    spacing, trust, no_names = Spacing.of(lines), trust_in_image(lines), Names.of([])
    places: list[Place] = []
    tasks: list[tuple[Lattice, Grammar]] = []
    before, begins = "", False
    for number, line in enumerate(lines):
        own = list(lattices(line, spacing, trust))
        begins |= line.begins_paragraph
        for index, lattice in enumerate(own):
            plain = plain_reading(lattice)
            broken = plain.endswith("-") if index == len(own) - 1 else False
            broken |= index == 0 and before.endswith("-")
            grammar = Grammar(
                dictionary,
                no_names,
                None if begins else _begins_sentence(before),
                broken,
                _is_legible(lattice),
            )
            named = grammar.capital is False and _NAME.fullmatch(plain)
            if named and lattice.rest[0] < _NAME_COST:
                lattice = _kept_whole(lattice)
            found = readings(lattice, grammar)
            boxes = line.boxes[lattice.start : lattice.start + len(lattice.arcs)]
            places.append(Place(found, plain, number, begins, line.region, lattice.start, boxes))
            tasks.append((lattice, grammar))
            if found[0].text:
                before, begins = found[0].text, False
    votes = [
        _votes(place.readings, grammar) for place, (_, grammar) in zip(places, tasks, strict=True)
    ]
    names = Names.of(votes)
    for index, ((lattice, grammar), vote) in enumerate(zip(tasks, votes, strict=True)):
        if names.support and (vote or not _is_clear(places[index].readings)):
            found = readings(
                lattice,
                grammar._replace(names=names._replace(own=vote)),
                places[index].readings,
            )
            places[index] = places[index]._replace(readings=found)
    return places


def _begins_sentence(before: str) -> bool | None:
    bare = before.rstrip(_CLOSERS)
    if bare.endswith("."):
        return True
    return False if bare[-1:].isalpha() or bare.endswith((",", ";")) else None


def _votes(found: list[Reading], grammar: Grammar) -> dict[str, float]:
    """Share one vote among the new words and the names that a place may hold."""
    costs = [each.seen + _PRIOR_IN_VOTES * (each.cost - each.seen) for each in found]
    weights = [math.exp(min(costs) - cost) for cost in costs]
    votes: dict[str, float] = {}
    for reading, weight in zip(found, weights, strict=True):
        for word in _WORD.findall(reading.text) if weight > 0.02 else ():
            chance = grammar.dictionary.words.get(word.lower(), 0)
            named = word.istitle() and grammar.capital is False and reading.text[0].isalpha()
            if not chance or (named and chance < _COMMON_WORD):
                votes[word] = votes.get(word, 0) + weight / sum(weights)
    return votes


def _is_legible(lattice: Lattice) -> bool:
    return lattice.rest[0] < _LEGIBLE_COST and min(lattice.space[1:-1], default=9) > _UNLIKELY_SPACE


def _kept_whole(lattice: Lattice) -> Lattice:
    """Keep a plainly printed name, such as Springfield, from becoming two known words."""
    pairs = zip(lattice.space, lattice.tight, strict=True)
    return lattice._replace(space=[cost + _SPLIT_NAME * tight for cost, tight in pairs])


def _is_clear(found: list[Reading]) -> bool:
    lead = found[1].cost - found[0].cost if len(found) > 1 else math.inf
    return lead > _CLEAR_LEAD and found[0].seen < _CLEAR_COST
