"""The numbers of words, including stand-ins for those that the books lack."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints, sums
from spikeloom_inference._sentences.knowledge.corpus import histories
from spikeloom_inference._sentences.knowledge.link import Link

RARE = 2
_LONGEST_ENDING = 3
_WORDS_AN_ENDING = 40
_LOCAL_SPAN, _DISGUISED = 0.05, 0.5
_LETTERS = 256  # Spelling is modelled on the bytes of UTF-8.
_LETTERS_BEFORE = 3
_BYTES_A_LETTER = 90


class Vocabulary:
    """Numbers the boundary, the words, an unknown word for each usual ending, and `absent`.

    `absent` stands for a word of the context that is out of reach. `counts` are the words' own.
    """

    def __init__(self, words: Sequence[str], counts: Ints) -> None:
        self.words, self.counts = words, counts
        self._numbers = {word: number for number, word in enumerate(words)}
        rare = [word for word, count in zip(words, counts.tolist(), strict=True) if count <= RARE]
        uses = Counter(ending for word in rare for ending in _endings(word))
        usual = sorted({"", *(each for each, count in uses.items() if count >= _WORDS_AN_ENDING)})
        self._stand_ins = {ending: len(words) + index for index, ending in enumerate(usual)}
        self.absent = len(words) + len(usual)

    def __len__(self) -> int:
        return self.absent + 1

    def __contains__(self, word: str) -> bool:
        return word in self._numbers

    def number(self, word: str) -> int:
        return self._numbers[word] if word in self._numbers else self.stand_in(word)

    def stand_in(self, word: str) -> int:
        """Return the number that the word would have if it were unknown."""
        return next(self._stand_ins[each] for each in _endings(word) if each in self._stand_ins)

    def disguise(self, tokens: Ints, random: np.random.Generator) -> Ints:
        """Put stand-ins for half the uses of words that keep to one stretch of the text.

        Such words, many of them names, are the ones that another text will bring. So the stand-ins
        learn where unknown words occur.
        """
        first, last = np.full(len(self.words), len(tokens)), np.zeros(len(self.words), np.int64)
        np.minimum.at(first, tokens, np.arange(len(tokens)))
        np.maximum.at(last, tokens, np.arange(len(tokens)))
        local = last - first < _LOCAL_SPAN * len(tokens)
        hidden = local[tokens] & (random.random(len(tokens)) < _DISGUISED)
        return np.where(hidden, np.array([*map(self.stand_in, self.words)])[tokens], tokens)

    def spelling(self, words: Sequence[str]) -> Floats:
        """Return the log probability that a new word is spelt like each of these."""
        letters, *before = _letters(words)
        word = np.cumsum(before[0] == 0) - 1
        return sums(word, np.log(self._spelling.probability(letters, before)))

    @cached_property
    def _spelling(self) -> Link:
        letters, *before = _letters(self.words[1:])
        return Link.learn(_LETTERS, letters, before)


def _endings(word: str) -> list[str]:
    """Return the word's endings, from the longest to the empty one."""
    return [word[len(word) - n :] for n in range(min(_LONGEST_ENDING, len(word)), -1, -1)]


def _letters(words: Sequence[str]) -> list[Ints]:
    data = np.frombuffer("\0".join(["", *words, ""]).encode(), np.uint8)
    remedy = "Part the words of the books with spaces."
    sl.require_memory(_BYTES_A_LETTER * len(data), f"Spelling {len(data):,} letters", remedy)
    return histories(data.astype(np.int64), _LETTERS_BEFORE)
