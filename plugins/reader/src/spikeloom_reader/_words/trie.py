"""The knowledge's words as a trie, and a model of spelling for the words that it lacks."""

import math
import string
from collections import Counter
from collections.abc import Mapping

import numpy as np

EDGE = " "
_LETTERS = EDGE + string.ascii_lowercase + "'"


class Node:
    """A prefix. `cost` is -log of the chance of its likeliest word, and `end` of itself."""

    __slots__ = ("children", "cost", "end")

    def __init__(self, cost: float) -> None:
        self.children: dict[str, Node] = {}
        self.cost, self.end = cost, math.inf


def trie(chances: Mapping[str, float]) -> Node:
    """Return the root. A prefix costs as much as its likeliest word.

    >>> root = trie({"do": 0.5, "dog": 0.25, "day": 0.25})
    >>> list(root.children["d"].children)
    ['o', 'a']
    """
    root = Node(0.0)
    for word, chance in sorted(chances.items(), key=lambda item: -item[1]):
        node, cost = root, -math.log(chance)
        for letter in word:
            if letter not in node.children:
                node.children[letter] = Node(cost)
            node = node.children[letter]
        node.end = cost
    return root


class Dictionary:
    """`spelling[two letters][next letter]` is -log of that letter's chance in a new word."""

    def __init__(self, counts: Mapping[str, int]) -> None:
        letters, total = set(_LETTERS), sum(counts.values())
        self.words = {word: count / total for word, count in counts.items() if set(word) <= letters}
        self.root = trie(self.words)
        self.spelling = _spelling(list(self.words))


def _spelling(words: list[str]) -> dict[str, dict[str, float]]:
    text = 2 * EDGE + (2 * EDGE).join(words) + EDGE
    counts = np.zeros((len(_LETTERS),) * 3)
    for triple, count in Counter(zip(text, text[1:], text[2:], strict=False)).items():
        if triple[1:] != (EDGE, EDGE):
            counts[tuple(map(_LETTERS.index, triple))] = count
    chances = np.full(len(_LETTERS), 1 / len(_LETTERS))
    for seen in (counts.sum((0, 1)), counts.sum(0), counts):
        chances = (seen + 10 * chances) / (seen.sum(-1, keepdims=True) + 10)
    # Names come from other languages, so no letter is ever out of the question.
    costs = -np.log(0.8 * chances + 0.2 / len(_LETTERS))
    return {
        first + second: dict(zip(_LETTERS, costs[i, j].tolist(), strict=True))
        for i, first in enumerate(_LETTERS)
        for j, second in enumerate(_LETTERS)
    }
