"""Groups a clause's doubtful words into the variables of a pairwise model."""

from collections.abc import Iterator

import numpy as np

from spikeloom_inference._arrays import Ints
from spikeloom_inference._sentences.knowledge.predictor import CONTEXT
from spikeloom_inference._sentences.recall.lexicons import Clause

_MOST_PAIRS = 144


class Blocks:
    """Adjacent doubtful words are taken two at a time, as a lexicon of pairs; others stay single.

    The pairs do not overlap, so no two variables can contradict each other. Any three words in a
    row still lie within two variables, whose link can therefore hold their trigram.
    """

    def __init__(self, clause: Clause) -> None:
        self.members: list[list[int]] = []
        for index, lexicon in enumerate(clause):
            if lexicon.size == 1:
                continue
            follows = self.members and self.members[-1] == [index - 1]
            if follows and clause[index - 1].size * lexicon.size <= _MOST_PAIRS:
                self.members[-1].append(index)
            else:
                self.members.append([index])
        self.variable: dict[int, int] = {}
        """The variable of each doubtful word, by the word's index in the clause."""
        self.reading: dict[int, Ints] = {}
        """The reading of each doubtful word in each state of its variable."""
        self.sizes: list[int] = []
        for variable, members in enumerate(self.members):
            readings = np.indices([clause[index].size for index in members])
            self.sizes.append(readings[0].size)
            for index, reading in zip(members, readings, strict=True):
                self.variable[index], self.reading[index] = variable, reading.ravel()

    def variables(self, words: range | list[int]) -> tuple[int, ...]:
        return tuple(sorted({self.variable[index] for index in words if index in self.variable}))

    def lexicons(self, words: range | list[int]) -> tuple[int, int]:
        """Return the two lexicons whose link holds a score of these words, by their first words.

        Beside a single variable, the other is the last certain word.
        """
        firsts = [self.members[each][0] for each in self.variables(words)]
        certain = [index for index in words if index not in self.variable]
        return firsts[0], (firsts[1:] or certain)[-1]

    def window(self, index: int) -> range:
        """Return a word and as many of those before it as two variables cover."""
        windows = (range(max(0, index - back), index + 1) for back in range(CONTEXT, 0, -1))
        return next(each for each in windows if len(self.variables(each)) <= 2)

    def grid(self, words: range | list[int]) -> Iterator[Ints]:
        """Yield each word's reading for every entry of the flat table of the words' variables."""
        variables = self.variables(words)
        states = np.indices([self.sizes[each] for each in variables]).reshape(len(variables), -1)
        for index in words:
            if index in self.variable:
                yield self.reading[index][states[variables.index(self.variable[index])]]
            else:
                yield np.zeros(states.shape[1], np.int64)
