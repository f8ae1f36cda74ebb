"""The names and new words of one page. Where one is legible, it vouches for its damaged copies."""

import math
from collections import Counter
from collections.abc import Mapping
from typing import NamedTuple

from spikeloom_reader._words.trie import Node, trie

_LEAST_SUPPORT = 0.5
_LEAST_PAGE = 300  # On a page of few words, a word's share would overstate its chance.


class Names(NamedTuple):
    """`support` is about how often each was seen. `own` is the current word's part in that."""

    root: Node
    support: Mapping[str, float]
    words: int
    own: Mapping[str, float]

    @classmethod
    def of(cls, votes: list[dict[str, float]]) -> "Names":
        support: Counter[str] = Counter()
        for vote in votes:
            support.update(vote)
        for name, count in list(support.items()):
            if name[0].isupper():
                support.update({name + "'s": count / 8} if count > 2 * _LEAST_SUPPORT else {})
        words = max(len(votes), _LEAST_PAGE)
        kept = {
            name: count for name, count in support.items() if count > _LEAST_SUPPORT or "'" in name
        }
        return cls(trie({name: count / words for name, count in kept.items()}), kept, words, {})

    def cost(self, name: str) -> float:
        """No word vouches for itself."""
        support = self.support.get(name, 0) - self.own.get(name, 0)
        return -math.log(support / self.words) if support > 0.2 * _LEAST_SUPPORT else math.inf
