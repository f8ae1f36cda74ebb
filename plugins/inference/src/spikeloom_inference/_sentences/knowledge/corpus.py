"""All the text, as one array of word numbers."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Ints
from spikeloom_inference._sentences.text.words import (
    BOUNDARY,
    tokens_of,
    unwrapped,
    without_colours,
)

_PEAK_BYTES_A_TOKEN = 220
_PEAK_BYTES_A_CHARACTER = 24
_SAMPLES, _SAMPLE = 50, 2000


class Corpus(NamedTuple):
    """`words` go from the most frequent down, after the boundary, which is number 0."""

    words: list[str]
    counts: Ints
    tokens: Ints


def corpus_of(texts: Iterable[tuple[str, str]]) -> Corpus:
    """Number the words of (name, text) pairs. One boundary stands on each side of a clause."""
    numbers = {BOUNDARY: 0}
    parts, empty = [np.zeros(1, np.int64)], []
    for name, text in texts:
        sl.require_memory(_PEAK_BYTES_A_CHARACTER * len(text), f"Reading {name}", "Split it.")
        _require_room(before := sum(map(len, parts)), _rough_words(text), name)
        words = tokens_of(unwrapped(without_colours(text)) + BOUNDARY)
        part = np.array([numbers.setdefault(word, len(numbers)) for word in words])
        parts.append(part[part.astype(bool) | np.roll(part, 1).astype(bool)])
        if not len(parts[-1]):
            empty.append(name)
        _require_room(before, len(parts[-1]), name)
    if len(numbers) == 1:
        where = ", ".join(empty) or "an empty list of books"
        raise sl.InputError(f"There are no words in {where}. Give some text to learn from.")
    for name in empty:
        sl.warn(f"{name} holds no words.")
    tokens, words = np.concatenate(parts), list(numbers)
    counts = np.bincount(tokens)
    order = np.append(0, 1 + np.argsort(-counts[1:], kind="stable"))
    return Corpus([words[index] for index in order], counts[order], np.argsort(order)[tokens])


def _rough_words(text: str) -> int:
    """Count the words of a long text from samples, so that too long a one is refused at once."""
    step = max(len(text) // _SAMPLES, _SAMPLE)
    samples = [text[at : at + _SAMPLE] for at in range(0, len(text), step)]
    words = sum(any(map(str.isalnum, word)) for each in samples for word in each.split())
    return words * len(text) // max(sum(map(len, samples)), 1)


def _require_room(before: int, tokens: int, name: str) -> None:
    size = _PEAK_BYTES_A_TOKEN * (before + tokens)
    sl.require_memory(size, f"Learning the text up to {name}", "Give less text.")


def histories(tokens: Ints, length: int) -> list[Ints]:
    """Return the tokens, then those 1 to `length` places before, which stop at a boundary.

    >>> [each.tolist() for each in histories(np.array([0, 5, 6, 0, 7, 0]), 2)]
    [[5, 6, 0, 7, 0], [0, 5, 6, 0, 7], [0, 0, 5, 0, 0]]
    """
    columns = [tokens[1:], tokens[:-1]]
    while len(columns) <= length:
        columns.append(np.where(columns[-1] == 0, 0, np.roll(columns[-1], 1)))
    return columns
