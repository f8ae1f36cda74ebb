"""The two kinds of random neuron, and the gates and latches around them."""

import math
from abc import ABC, abstractmethod
from collections.abc import Hashable, Iterable

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints


def add_gates(
    circuit: sl.Circuit, count: int, above: int = 0, names: Iterable[Hashable] | None = None
) -> Ints:
    """Add neurons that fire on the ticks when their input is more than `above`."""
    return circuit.add("lif", count, threshold=above + 0.5, decay=1, names=names)


def add_latches(circuit: sl.Circuit, count: int) -> Ints:
    """Add neurons that fire on every tick from an input of 1 until one of -1."""
    latches = add_gates(circuit, count)
    circuit.connect(latches, latches)
    return latches


class RandomNeurons(ABC):
    """A kind of neuron that races. Its excitation goes up by `rise` nats a tick.

    Excitations are relative to the most that a race can begin with.
    """

    steps: float
    """The number of steps to a nat, to which excitations are rounded."""
    unit: float
    """The weight of a step."""
    start: float
    """The input of the strongest neuron as its race begins, in nats."""
    silence: float
    """An input at which it does not fire, in nats."""
    patience: float
    """The nats from `start` to where it has almost surely fired."""
    flush: float
    """If not 0, the neuron has to be fired after each use, and this input does so."""

    def __init__(self, rise: float) -> None:
        self.rise = rise

    def weight(self, nats: ArrayLike) -> Floats:
        return np.asarray(np.rint(np.multiply(nats, self.steps)) * self.unit)

    @abstractmethod
    def add_racers(self, circuit: sl.Circuit, bias: Floats) -> Ints:
        """Add neurons whose input on each tick includes `bias`."""

    @abstractmethod
    def add_vetoers(self, circuit: sl.Circuit, count: int) -> tuple[Ints, float]:
        """Add neurons that need two inputs of the returned weight before they can fire."""

    @abstractmethod
    def veto_weight(self, excess: Floats) -> Floats:
        """Return the input with which a vetoer stays silent with chance exp(-excess)."""


class Bayesian(RandomNeurons):
    """Rates are exponential in the input, so the first spike of a race is a softmax sample."""

    steps, unit, silence, flush = 256, 1 / 256, -16.0, 0
    _CERTAIN_RATE, _VETO_GATE = 20, 20

    def __init__(self, rise: float) -> None:
        super().__init__(rise)
        self.start = math.log(rise / 2)
        self.patience = 0.5 - self.start

    def add_racers(self, circuit: sl.Circuit, bias: Floats) -> Ints:
        return circuit.add("bayesian", len(bias), intrinsic=bias)

    def add_vetoers(self, circuit: sl.Circuit, count: int) -> tuple[Ints, float]:
        intrinsic = self.silence - 2 * self._VETO_GATE
        return circuit.add("bayesian", count, intrinsic=intrinsic), self._VETO_GATE

    def veto_weight(self, excess: Floats) -> Floats:
        rate = np.clip(excess, math.exp(self.silence), self._CERTAIN_RATE)
        return self.weight(np.log(rate) - self.silence)


class RandomThreshold(RandomNeurons):
    """A rising input, summed up to a uniform threshold, gives nearly the Bayesian spike times.

    A threshold is drawn anew only after a spike. So all neurons are fired after a race, or else
    unlucky thresholds would pile up among the losers.
    """

    unit, silence, start = 1, 0.0, 0.0
    patience = 5.6  # The times then spread about as widely as those of a Bayesian neuron.
    _STEPS_A_TICK, _VETO_SPREAD = 2, 64

    def __init__(self, rise: float) -> None:
        super().__init__(rise)
        self.steps = self._STEPS_A_TICK / rise
        self._spread = round((self.patience / rise) ** 2)
        self.flush = self._spread + 1

    def add_racers(self, circuit: sl.Circuit, bias: Floats) -> Ints:
        return self._add(circuit, len(bias), bias, self._spread)

    def add_vetoers(self, circuit: sl.Circuit, count: int) -> tuple[Ints, float]:
        gate = self._VETO_SPREAD + 1
        return self._add(circuit, count, -2 * gate, self._VETO_SPREAD), gate

    def veto_weight(self, excess: Floats) -> Floats:
        chance = -np.expm1(-excess)
        return np.where(chance < 1, np.rint(chance * self._VETO_SPREAD), self._VETO_SPREAD + 1)

    @staticmethod
    def _add(circuit: sl.Circuit, count: int, bias: ArrayLike, spread: int) -> Ints:
        return circuit.add(
            "random_threshold", count, bias=bias, floor=0, threshold=0, spread=spread
        )


KINDS: dict[str, type[RandomNeurons]] = {"bayesian": Bayesian, "random_threshold": RandomThreshold}
