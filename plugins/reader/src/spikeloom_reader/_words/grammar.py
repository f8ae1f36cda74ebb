"""How characters may follow each other: marks, then a word or a number, then marks.

A state says where in that a reading is. Each step has two costs. `form` is for marks and case, and
is handed on to the sentence stage. `language` is for the word itself, which that stage judges anew.
"""

import math
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple, TypeAlias

from spikeloom_reader._characters import alphabet
from spikeloom_reader._words.names import Names
from spikeloom_reader._words.trie import EDGE, Dictionary, Node

_QUOTES = "'\"" + alphabet.CURLY
_APOSTROPHES = "'" + alphabet.CLOSING_SINGLE
_OPENING = {**dict.fromkeys(_QUOTES, 3.5), "(": 5, "[": 6, "$": 5, "-": 7, alphabet.DASH: 6}
_OPENING[alphabet.CLOSING_SINGLE] = _OPENING[alphabet.CLOSING_DOUBLE] = 5.5
_CLOSING = {
    **dict.fromkeys(_QUOTES, 4.5),
    ",": 1.5,
    ".": 2,
    ";": 3,
    ":": 3.5,
    "!": 4,
    "?": 4,
    ")": 5,
    "%": 6,
}
_CLOSING[alphabet.OPENING_SINGLE] = _CLOSING[alphabet.OPENING_DOUBLE] = 6.5
_JOINING = {"-": 4.0, alphabet.DASH: 5.0, "/": 9.0}
_ODD_MARK, _LONE_MARK, _NO_SPACE = 8.0, 4.0, 7.0
_UNEXPECTED_CASE, _CAPITALS, _MIXED_CASE = 3.0, 4.0, 7.0
_NEW_NAME, _NEW_WORD, _NEW_NUMBER, _DIGIT = 3.0, 6.0, 5.0, 1.8
_POSSESSIVE = 2.0
_IN_NUMBERS = "/:%-"
_KNOWN_WEIGHT, _LEGIBLE_WEIGHT, _ILLEGIBLE_WEIGHT = 0.85, 0.65, 1.2


class Kind(Enum):
    BEFORE, KNOWN, NAME, NEW, NUMBER, AFTER = range(6)


class State(NamedTuple):
    """`word` is the current word so far, or the marks where there is none."""

    kind: Kind
    word: str = ""
    node: Node | None = None


Step: TypeAlias = tuple[State, float, float]
START = State(Kind.BEFORE)


class Grammar(NamedTuple):
    """`capital` is whether a sentence begins here, or None if that is not known.

    `broken` says that a word may have been broken at a line's end, here or just before.
    `legible` says that no character is in doubt, which makes a new word easier to believe.
    """

    dictionary: Dictionary
    names: Names
    capital: bool | None
    broken: bool
    legible: bool

    def steps(self, state: State, character: str, first: bool) -> list[Step]:
        """Return the states that `character` leads to. `first` holds until a word has ended."""
        if character.isalpha():
            found = self._letter(state, character, first)
        elif character.isdigit():
            found = self._digit(state, character)
        else:
            found = self._mark(state, character)
        return [
            (to, form, self._weight(state, to) * cost)
            for to, form, cost in found
            if cost < math.inf
        ]

    def ending(self, state: State) -> tuple[float, float]:
        """Return the costs of a space here."""
        if state.kind is Kind.BEFORE:
            return _LONE_MARK * (state.word not in ("", *_JOINING)), 0.0
        form, language = self._word_end(state)
        return form, self._weight(state, START) * language

    def _weight(self, state: State, to: State) -> float:
        if Kind.NEW not in (state.kind, to.kind):
            return _KNOWN_WEIGHT
        return _LEGIBLE_WEIGHT if self.legible else _ILLEGIBLE_WEIGHT

    def _word_end(self, state: State) -> tuple[float, float]:
        kind, word, node = state
        if kind is Kind.NEW:
            return 0.0, self.dictionary.spelling[_last_two(word)][EDGE]
        if node is None:
            return 0.0, 0.0
        if kind is Kind.NAME:
            return 0.0, self.names.cost(word) - node.cost
        if word[0] in "iI" and word[1:2] in ("", "'"):  # The pronoun is always a capital.
            return (
                _MIXED_CASE if word[0] == "i" else -_UNEXPECTED_CASE * (self.capital is False)
            ), node.end - node.cost
        return 0.0, node.end - node.cost

    def _letter(self, state: State, letter: str, first: bool) -> Iterator[Step]:
        kind, word, node = state
        small = letter.lower()
        if kind is Kind.AFTER and letter == "s" and word[-1] in _APOSTROPHES and word[0].isalnum():
            yield State(kind, letter), 0.0, _POSSESSIVE
        if kind in (Kind.BEFORE, Kind.AFTER, Kind.NUMBER):
            form = 0.0 if kind is Kind.BEFORE else _NO_SPACE if kind is Kind.AFTER else _CAPITALS
            expected = self.capital if first else None
            if expected is False and word:
                expected = None  # A quotation may begin with either.
            odd = expected is not None and expected != letter.isupper()
            case = _UNEXPECTED_CASE if odd else 0.7 * (letter.isupper() and not expected)
            if child := self.dictionary.root.children.get(small):
                yield State(Kind.KNOWN, letter, child), form + case, child.cost
            if child := self.names.root.children.get(letter):
                yield State(Kind.NAME, letter, child), form + case * letter.islower(), child.cost
            new = _NEW_NAME if letter.isupper() or self.broken else _NEW_WORD
            new += self.dictionary.spelling[2 * EDGE][small]
            yield State(Kind.NEW, letter), form + (min(case, 1) if letter.isupper() else case), new
            return
        form = 0.0 if kind is Kind.NAME else _case_cost(word, letter)
        if node is None:
            yield State(kind, word + letter), form, self.dictionary.spelling[_last_two(word)][small]
        elif child := node.children.get(letter if kind is Kind.NAME else small):
            yield State(kind, word + letter, child), form, child.cost - node.cost

    def _digit(self, state: State, digit: str) -> Iterator[Step]:
        number = State(Kind.NUMBER, digit)
        if state.kind is Kind.NUMBER:
            yield number, 0.0, _DIGIT
        elif state.kind is Kind.BEFORE:
            yield number, 0.0, _NEW_NUMBER + _DIGIT
        elif state.kind is Kind.AFTER:  # As in 3.14 or 10:30.
            yield number, 0.0 if state.word[0].isdigit() else _NO_SPACE, _DIGIT
        else:
            yield (
                number,
                _CAPITALS if state.word.isupper() else _MIXED_CASE,
                self._word_end(state)[1] + _DIGIT,
            )

    def _mark(self, state: State, mark: str) -> Iterator[Step]:
        kind, word, _ = state
        if kind is Kind.BEFORE:
            yield (
                State(kind, word + mark),
                0.5 if word[-1:] == mark == "-" else _OPENING.get(mark, _ODD_MARK),
                0.0,
            )
            return
        if mark in _APOSTROPHES and kind in (Kind.KNOWN, Kind.NAME, Kind.NEW):
            yield from self._letter(state, "'", False)
        if kind is Kind.NUMBER and mark in _IN_NUMBERS:
            yield State(Kind.AFTER, word + mark), _DIGIT, 0.0
        form, language = self._word_end(state)
        if mark in _JOINING:
            yield (
                State(Kind.BEFORE, mark),
                form + _JOINING[mark] * (1 - 0.6 * self.broken),
                language,
            )
            return
        cost = _CLOSING.get(mark, _ODD_MARK)
        if kind is Kind.AFTER and word[-1] in ".,;:!?":
            cost = 1.5 if mark in _QUOTES else cost + 2
        yield State(Kind.AFTER, word[-1:] + mark), form + cost, language


def _case_cost(word: str, letter: str) -> float:
    if letter.isupper():
        return _CAPITALS * (len(word) == 1) if word.isupper() else _MIXED_CASE
    return _MIXED_CASE * (
        letter.islower() and len(word) > 1 and word[-2:].isupper() and word[-1] != "'"
    )


def _last_two(word: str) -> str:
    return word[-2:].lower().rjust(2, EDGE)
