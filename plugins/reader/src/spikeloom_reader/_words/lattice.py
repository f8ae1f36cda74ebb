"""Joins a line's candidates into lattices, one for each stretch between two sure spaces.

A cost is -log of a probability, so costs add where confidences would multiply.
"""

import math
import string
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from spikeloom_reader._arrays import Floats
from spikeloom_reader._characters import alphabet
from spikeloom_reader._characters.alphabet import NUMBER
from spikeloom_reader._characters.matching import Matches

_USUAL_GAPS = (2.0, 9.5)  # Between letters and between words, in columns of a strip.
_GAP_EVIDENCE = 8.0
_SURE_SPACE, _WIDE_GAP_WEIGHT = 5.5, 1.6
_DOUBTFUL_SHARES, _TRUSTS = (0.01, 0.03), (1.5, 1.0)
_STROKE_INK, _UNLIKE_SPACE = 0.5, 3.0
_VEILED_SPACE, _CLEAN_CUT = 2.0, 3.5
_STRAY_COST, _FREE_DASH = 1.5, 4.0
_BEAM, _MOST_ARCS = 15.0, 150
_LEAST_LEGIBLE = 0.2
_RARE_CAPITAL = np.repeat([0.0, 1.5], 26)
_LETTER_WIDTH, _BREAK_COST = 14, 1.2
_IN_PARTS = ('"', "%", alphabet.OPENING_DOUBLE, alphabet.CLOSING_DOUBLE, alphabet.STRAY)
_WHOLE = [number for symbol, number in NUMBER.items() if symbol not in _IN_PARTS]
_LETTERS = len(string.ascii_letters)
_FIGURES = np.array([2 * each.isdigit() + (each in [*".,:$%()"]) for each in alphabet.SYMBOLS])
_FIGURE_GAP, _FIGURE_ROOM = 3.0, 2.0
_TEXTS = (*alphabet.CHARACTERS, "", " ")


class Arc(NamedTuple):
    """A reading of one piece. `excess` is how much the best path through it is behind."""

    excess: float
    end: int
    text: str
    cost: float


class Lattice(NamedTuple):
    """`arcs[i]` leave the line's cut `start + i`. `rest[i]` is the least cost from there on.

    `space[i]` and `no_space[i]` are the costs of taking the gap at that cut for a space or not.
    `tight[i]` says that the gap is as narrow as between letters, and that no stroke crosses it.
    """

    start: int
    arcs: list[list[Arc]]
    rest: list[float]
    space: list[float]
    no_space: list[float]
    tight: list[bool]


class Spacing(NamedTuple):
    """A page's usual gaps between letters and between words."""

    letters: float
    words: float

    @classmethod
    def of(cls, lines: list[Matches]) -> "Spacing":
        gaps = np.concatenate([line.gaps[1:-1] for line in lines])
        gaps, (letters, words) = gaps[gaps > 0], _USUAL_GAPS
        for _ in range(5):
            wide = gaps > (letters + words) / 2
            letters = float(np.median(np.append(gaps[~wide], [_USUAL_GAPS[0]] * 3)))
            words = float(np.quantile(np.append(gaps[wide], [_USUAL_GAPS[1]] * 3), 0.4))
        return cls(letters, min(words, 11 + 2.5 * letters))

    def odds(self, gaps: Floats) -> Floats:
        """Return the log odds that each gap is a space."""
        return _GAP_EVIDENCE * (2 * (gaps - self.letters) / (self.words - self.letters) - 1)


def lattices(line: Matches, spacing: Spacing, trust: float) -> Iterator[Lattice]:
    odds = spacing.odds(line.gaps)
    spanned = np.zeros(len(odds) + 1, int)
    np.add.at(spanned, line.first + 1, 1)
    np.add.at(spanned, line.last, -1)
    breaks = np.flatnonzero((odds > _SURE_SPACE) & (np.cumsum(spanned)[:-1] == 0)).tolist()
    space, no_space = np.logaddexp(0, -odds), np.logaddexp(0, _WIDE_GAP_WEIGHT * odds)
    costs = trust * _costs(line, spacing)
    least = costs.min(1)
    before, after = _least_costs(line, least)
    # A stroke may have narrowed or closed a space. Where letters are in doubt, any ink may have.
    doubt = np.append(np.repeat(-np.diff(after[breaks]), np.diff(breaks)), 0)
    veiled = np.logaddexp(0, -spacing.odds(line.veiled_gaps - 2))
    veiled = np.minimum(veiled, np.interp(doubt, (0.3, 1.5), (9, 4)))
    space = np.minimum(space, _VEILED_SPACE + veiled + _CLEAN_CUT * (line.gaps > 0))
    space[breaks] = no_space[breaks] = 0
    tight = (odds < -_UNLIKE_SPACE) & (line.severed < _STROKE_INK)
    excess = (before[line.first] + after[line.last] - after[0])[:, None] + costs
    pieces, symbols = np.nonzero(excess < _BEAM)
    order = np.argsort(excess[pieces, symbols], kind="stable")
    pieces, symbols = pieces[order], symbols[order]
    origin = np.array(breaks)[np.searchsorted(breaks, line.first[pieces], "right") - 1]
    arcs: list[list[Arc]] = [[] for _ in odds]
    columns = line.first[pieces], excess[pieces, symbols], line.last[pieces] - origin, symbols
    for first, over, end, symbol, cost in zip(
        *(each.tolist() for each in (*columns, costs[pieces, symbols])), strict=True
    ):
        if len(arcs[first]) < _MOST_ARCS:
            arcs[first].append(Arc(over, end, _TEXTS[symbol], cost))
    for start, end in pairwise(breaks):
        own = slice(start, end + 1)
        rest = (after[own] - after[end]).tolist()
        gaps = (each[own].tolist() for each in (space, no_space, tight))
        yield Lattice(start, arcs[start:end], rest, *gaps)


def _costs(line: Matches, spacing: Spacing) -> Floats:
    """Return the cost of each text for each piece. A hidden letter is any that is about as wide."""
    costs = np.full((len(line.first), len(alphabet.SYMBOLS)), np.inf)
    np.put_along_axis(costs, line.symbols.astype(np.int64), line.costs, 1)
    hidden = np.minimum(line.costs.max(1) + 2.5, costs[:, NUMBER[alphabet.BLOT]] + 1)
    # What hides a letter also covers some of the paper beside it.
    misfit = (
        0.5 * (np.log((line.widths[:, None] + 3) / (np.exp(line.letter_widths) + 4.5)) / 0.18) ** 2
    )
    costs[:, :_LETTERS] = np.minimum(
        costs[:, :_LETTERS], hidden[:, None] + np.minimum(misfit, 20) + _RARE_CAPITAL
    )
    # In most sans faces these two are the same stroke.
    small, capital = costs[:, NUMBER["l"]], costs[:, NUMBER["I"]]
    small[:], capital[:] = np.minimum(small, capital + 1.5), np.minimum(capital, small + 1.5)
    # A wide piece that fits badly stands for several letters, and pays for each.
    costs *= np.maximum(line.widths / _LETTER_WIDTH, 0.9)[:, None]
    # A character in parts is rarer than characters side by side.
    paper = np.cumsum(np.clip(np.nan_to_num(line.gaps, posinf=0), 0, 4))
    costs[:, _WHOLE] += _BREAK_COST * (paper[line.last - 1] - paper[line.first])[:, None]
    # A stroke may cross a space, which is then as wide as the stroke and the gaps beside it.
    beside = np.where(line.gaps < spacing.words, np.maximum(line.gaps, 0), 0)
    odds = spacing.odds(beside[line.first] + beside[line.last] + line.widths.astype(float))
    stray = costs[:, NUMBER[alphabet.STRAY]] + _STRAY_COST
    # A dash that touches neither neighbour is hardly a stroke.
    dash = costs[:, [NUMBER["-"], NUMBER[alphabet.DASH]]].min(1) < 2
    stray += _FREE_DASH * (dash & (line.gaps[line.first] > 0) & (line.gaps[line.last] > 0))
    strays = stray + np.logaddexp(0, odds).clip(0, 1), stray + np.logaddexp(0, -odds).clip(0, 4)
    return np.column_stack([costs[:, : len(alphabet.CHARACTERS)], *strays])


def _least_costs(line: Matches, costs: Floats) -> tuple[Floats, Floats]:
    """Return the least cost from the line's start to each cut, and from each cut to its end."""
    pieces = sorted(zip(line.first.tolist(), line.last.tolist(), costs.tolist(), strict=True))
    unreached = [math.inf] * (len(line.gaps) - 1)
    before, after = [0.0, *unreached], [*unreached, 0.0]
    for first, last, cost in pieces:
        before[last] = min(before[last], before[first] + cost)
    for first, last, cost in reversed(pieces):
        after[first] = min(after[first], after[last] + cost)
    return np.array(before), np.array(after)


def plain_reading(lattice: Lattice) -> str:
    """Return what the characters alone say."""
    return plain_words(lattice)[0]


def plain_words(lattice: Lattice) -> tuple[str, tuple[int, ...]]:
    """Return that text, and the line's cuts at which it has spaces."""
    text, spaces, at, parted = "", [], 0, False
    while at < len(lattice.arcs):
        arc = lattice.arcs[at][0]
        parted |= lattice.space[at] < lattice.no_space[at] or arc.text == " "
        if arc.text.strip():
            if parted and text:
                text += " "
                spaces.append(lattice.start + at)
            text, parted = text + arc.text, False
        at = arc.end
    return text, tuple(spaces)


def is_text(line: Matches) -> bool:
    """Tell type from a picture or a smudge, by the part of it that is plainly letters or digits."""
    pieces = plain_pieces(line)
    plain = (line.symbols[pieces] < _LETTERS + len(string.digits)) & (line.costs[pieces] < 1.2)
    return bool(np.average(plain.any(1), weights=line.widths[pieces]) > _LEAST_LEGIBLE)


def legibility(lines: list[Matches]) -> float:
    """Return the mean chance that the best reading of a piece is right, and a letter or digit."""
    chances, widths = [], []
    for line in lines:
        pieces = plain_pieces(line)
        plain = line.symbols[pieces] < _LETTERS + len(string.digits)
        chances.append((plain * np.exp(-line.costs[pieces])).max(1))
        widths.append(line.widths[pieces])
    return float(np.average(np.concatenate(chances), weights=np.concatenate(widths)))


def with_close_figures(line: Matches) -> Matches:
    """Digits all take the same room, so they stand further apart than letters. Allow for that."""
    pieces = np.array(plain_pieces(line))
    best = line.symbols[pieces, line.costs[pieces].argmin(1)]
    before, after = np.zeros((2, len(line.gaps)), int)
    before[line.last[pieces]] = after[line.first[pieces]] = _FIGURES[best]
    inside = (before + after > 2) & (line.gaps > _FIGURE_GAP)
    gaps = np.where(inside, np.maximum(line.gaps - _FIGURE_ROOM, _FIGURE_GAP), line.gaps)
    return line._replace(gaps=gaps)


def trust_in_image(lines: list[Matches]) -> float:
    """Return the image's weight against the language: the fewer poor matches, the higher."""
    poor = []
    for line in lines:
        pieces = plain_pieces(line)
        characters = line.symbols[pieces] < len(alphabet.CHARACTERS)
        poor.append(np.where(characters, np.exp(-line.costs[pieces]), 0).sum(1) < 0.5)
    return float(np.interp(np.concatenate(poor).mean(), _DOUBTFUL_SHARES, _TRUSTS))


def plain_pieces(line: Matches) -> list[int]:
    """Return the pieces on the line's best path."""
    costs = _costs(line, Spacing(*_USUAL_GAPS)).min(1)
    before, after = _least_costs(line, costs)
    return np.flatnonzero(before[line.first] + costs + after[line.last] < after[0] + 1e-6).tolist()
