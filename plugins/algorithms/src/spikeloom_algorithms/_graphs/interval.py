"""A choice that takes two neurons for each value, however many candidates it has."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import Ints, enumerate_groups, first_of_groups
from spikeloom_algorithms._choice import Choice
from spikeloom_algorithms._graphs.gates import add_gates, pulse


class Interval(sl.Coding):
    """The values of a `Choice`, each as the time between two spikes: k + 1 ticks for candidate k.

    Of n values, neuron i opens the interval of value i, anywhere in the window, and neuron n + i
    closes it. If both stay silent, the value is -1.

    >>> Interval([2, 1], [7, 9, 4], ticks=5).encode([9, -1])
    Spikes(ticks=array([0, 2]), neurons=array([0, 2]))
    """

    name = "interval"

    def __init__(self, counts: ArrayLike, candidates: ArrayLike, *, ticks: int) -> None:
        self._choice = Choice(counts, candidates, ticks=ticks)
        whole_number(ticks, "The ticks of an interval", int(self._choice.counts.max(initial=0)) + 1)
        super().__init__(self._choice.shape)

    @property
    def neurons(self) -> int:
        return 2 * self.elements

    @property
    def ticks(self) -> int:
        return self._choice.ticks

    @property
    def final_spikes(self) -> int:
        return 2 * self._choice.final_spikes

    def settings(self) -> dict[str, Any]:
        return self._choice.settings()

    def encode(self, values: ArrayLike, *, seed: int = 0) -> sl.Spikes:
        chosen = self._choice.encode(values).neurons
        owners, ranks = (each[chosen] for each in enumerate_groups(self._choice.counts))
        return sl.Spikes.sorted([0 * ranks, 1 + ranks], [owners, self.elements + owners])

    def decode(self, spikes: sl.Spikes) -> Any:
        fired = np.full(self.neurons, -1)
        fired[spikes.neurons] = spikes.ticks
        opened, closed = fired.reshape(2, self.elements)
        ranks, counts = closed - opened - 1, self._choice.counts
        paired = np.flatnonzero((opened >= 0) & (ranks >= 0) & (ranks < counts))
        if 2 * len(paired) != len(spikes.ticks):
            raise sl.CodingError("An interval takes two spikes in time, or none. These differ.")
        values = np.full(self.shape, -1)
        values[paired] = self._choice.candidates[(first_of_groups(counts) + ranks)[paired]]
        return values

    def sample(self, rng: np.random.Generator) -> Any:
        return self._choice.sample(rng)


class IntervalToChoice(sl.Converter):
    """The same values, with a neuron for each candidate, at which its two spikes would meet.

    Growth: m neurons, 4m synapses, 1 tick, for m candidates in all.
    """

    inputs, gives = {"x": Interval}, Choice

    def layout(self, x: Interval) -> sl.Layout:
        return sl.Layout(
            x._choice, depth=1, neurons=x._choice.neurons, synapses=4 * x._choice.neurons
        )

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal[Interval]) -> Ints:
        owners, ranks = enumerate_groups(x.coding._choice.counts)
        opening, closing = x.neurons.reshape(2, x.coding.elements)
        met = add_gates(circuit, len(owners), needs=2)
        pulse(circuit, opening[owners], met, delay=2 + ranks)
        pulse(circuit, closing[owners], met)
        return met
