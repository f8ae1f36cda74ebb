"""Walks a lattice and the trie together, keeping the best readings at each cut."""

import heapq
import math
from typing import NamedTuple

from spikeloom_reader._words.grammar import START, Grammar, Kind, State
from spikeloom_reader._words.lattice import Lattice, plain_words

_KEPT, _SCOUTS = 24, 4
_MARGIN = 12.0
_RIVAL = 7.0  # A reading that costs this much more than the best is no candidate.
_LEGIBLE = 5.0  # A new word is spelt only with letters this near to the best.
_MOST_READINGS = 8
_LONG = 120


class Reading(NamedTuple):
    """A stretch's text, which has spaces at the cuts `spaces` if it is several words.

    `cost` is `seen`, the cost of its image and its form, plus that of its words out of context.
    `novelty` is the part of the latter for words that neither the knowledge nor the page has.
    """

    cost: float
    seen: float
    text: str
    state: State = START
    spaces: tuple[int, ...] = ()
    novelty: float = 0.0


def readings(
    lattice: Lattice, grammar: Grammar, known: list[Reading] | None = None
) -> list[Reading]:
    """Return the best readings, the best first. Those `known`, or a quick look, set a bound."""
    known = known or _search(lattice, grammar, _SCOUTS, _LEGIBLE / 2, math.inf)
    bound = known[0].cost + _RIVAL if known else math.inf
    # A very long stretch without a sure space is no word, and gets less effort.
    kept, beam = (_KEPT, math.inf) if len(lattice.arcs) < _LONG else (2 * _SCOUTS, _LEGIBLE)
    found = _search(lattice, grammar, kept, beam, bound) or known or [_fallback(lattice)]
    return [each for each in found[:_MOST_READINGS] if each.cost <= found[0].cost + _RIVAL]


def _search(
    lattice: Lattice, grammar: Grammar, kept: int, beam: float, bound: float
) -> list[Reading]:
    reached: list[dict[tuple[str, Kind], Reading]] = [{} for _ in lattice.rest]
    reached[0]["", Kind.BEFORE] = Reading(0.0, 0.0, "")
    limits = [bound - rest for rest in lattice.rest]
    for at, arcs in enumerate(lattice.arcs):
        for reading in _continued(list(reached[at].values()), at, lattice, grammar, kept):
            _, word, node = reading.state
            for excess, end, text, cost in arcs:
                if excess > beam or reading.cost + cost + lattice.rest[end] > bound:
                    break
                if reading.cost + cost > limits[end]:
                    continue
                if (
                    text.isalpha()
                    and word.isalpha()
                    and (
                        excess > _LEGIBLE if node is None else text[0].lower() not in node.children
                    )
                ):
                    continue
                for longer in _extended(reading, text, cost, lattice.start + end, grammar):
                    key = longer.text, longer.state.kind
                    if longer.cost <= min(limits[end], reached[end].get(key, longer).cost):
                        reached[end][key] = longer
                        limits[end] = min(limits[end], longer.cost + _MARGIN)
    ended = (_spaced(each, 0.0, -1, grammar) for each in reached[-1].values())
    best: dict[str, Reading] = {}
    for each in sorted((each for each in ended if each.cost < math.inf), key=_cost):
        text = each.text.strip()
        best.setdefault(text, each._replace(text=text, spaces=each.spaces[: text.count(" ")]))
    return list(best.values())


def _cost(reading: Reading) -> float:
    return reading.cost


def _continued(
    arrived: list[Reading], at: int, lattice: Lattice, grammar: Grammar, kept: int
) -> list[Reading]:
    """Return the best ways to go on from a cut: with a space there, or without."""
    arrived = heapq.nsmallest(kept, arrived, key=_cost)
    if at == 0 or not arrived:
        return arrived
    space, tight = lattice.space[at], lattice.no_space[at]
    joined = (
        [each._replace(cost=each.cost + tight, seen=each.seen + tight) for each in arrived]
        if tight > 0.05
        else arrived
    )
    spaced = [
        _spaced(each, space, lattice.start + at, grammar) for each in arrived[: 2 + kept // 4]
    ]
    ways = heapq.nsmallest(kept, joined + spaced, key=_cost)
    return [each for each in ways if each.cost <= ways[0].cost + _MARGIN]


def _spaced(reading: Reading, cost: float, cut: int, grammar: Grammar) -> Reading:
    total, seen, text, state, spaces, novelty = reading
    if not text or text[-1] == " ":
        return Reading(total + cost, seen + cost, text, state, spaces, novelty)
    form, language = grammar.ending(state)
    novelty += language * (state.kind is Kind.NEW)
    cost += form
    return Reading(total + cost + language, seen + cost, text + " ", START, (*spaces, cut), novelty)


def _extended(
    reading: Reading, text: str, cost: float, cut: int, grammar: Grammar
) -> list[Reading]:
    if text == " ":
        return [_spaced(reading, cost, cut, grammar)]
    if not text:
        return [reading._replace(cost=reading.cost + cost, seen=reading.seen + cost)]
    total, seen, so_far, state, spaces, novelty = reading
    longer = [
        Reading(
            total + cost + form + language,
            seen + cost + form,
            so_far + text[0],
            after,
            spaces,
            novelty + language if Kind.NEW in (after.kind, state.kind) else novelty,
        )
        for after, form, language in grammar.steps(state, text[0], so_far == state.word)
    ]
    if len(text) == 1:
        return longer
    return [last for each in longer for last in _extended(each, text[1:], 0.0, cut, grammar)]


def _fallback(lattice: Lattice) -> Reading:
    """Where no reading survives, the characters stand as they are."""
    text, spaces = plain_words(lattice)
    return Reading(lattice.rest[0], lattice.rest[0], text, spaces=spaces)
