"""The brick of the word lexicons, where the answer is read."""

from collections.abc import Sequence

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints, sums


class WordLexicons(sl.Brick):
    """A neuron for each candidate word, which fires with any state that contains the word.

    State `states[i]` contains word `words[i]`. The states of a word belong to one winner-take-all,
    so no two of them fire together, and the word's count is the sum of theirs.
    """

    inputs = {"counts": sl.Count}

    def __init__(self, states: Ints, words: Ints, names: Sequence[str]) -> None:
        self._states, self._words, self._names = states, words, names

    def layout(self, counts: sl.Count) -> sl.Layout:
        size = len(self._names)
        return sl.Layout(
            counts.replace(shape=size), depth=1, neurons=size, synapses=len(self._states)
        )

    def build(self, circuit: sl.LocalCircuit, counts: sl.Terminal) -> Ints:
        words = circuit.add("lif", len(self._names), threshold=0, names=self._names)
        circuit.connect(counts.neurons[self._states], words[self._words])
        return words

    def function(self, counts: Ints) -> Floats:
        return sums(self._words, counts[self._states], len(self._names))
