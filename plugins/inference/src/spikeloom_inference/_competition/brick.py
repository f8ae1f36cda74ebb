"""The winner-take-all as a brick."""

import math
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import flag, one_of, positive_number, whole_number
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._competition.groups import Groups
from spikeloom_inference._competition.wiring import (
    BAND,
    FORMS,
    SOFT_DURATION,
    add_competition,
    checked_band,
    limiter_rates,
)

_SILENT, _EXCITATION = -32.0, 3.0
# The neurons' random spikes also close rival gates, by this much a tick at most, to settle ties.
_LOYALTY = 0.05
# Inhibition that outlasted the gaps between a winner's spikes would pile up, and lock it in.
_HARD_DUTY = 0.9
_MOST_PATIENCE, _TICKS_PER_PATIENCE = 64, 32


class WinnerTakeAll(sl.Brick):
    """Bayesian neurons, one for each line, that compete along the last axis of their excitation.

    An input spike fires its neuron with chance `gain`, unless rivals inhibit it. If `hard`, only
    the most excited neuron fires: a gate holds back each line until it has gained `patience` spikes
    on the lines that pass, so the winner changes when the excitation does. By default that is one
    for every 32 ticks of the input, up to 64. If not `hard`, all fire, at rates that follow their
    excitations. `form` and `band` are as in `add_competition`. The output has the input's coding.

    >>> program = sl.Program()
    >>> excitation = program.input("excitation", sl.Rate(ticks=5000, shape=3))
    >>> program.output("rates", WinnerTakeAll()(excitation))
    >>> (sl.run(program, {"excitation": [0.2, 0.6, 0.3]})["rates"] > 0).tolist()
    [False, True, False]
    """

    inputs = {"excitation": (sl.Rate, sl.Raster)}

    def __init__(
        self,
        form: str = "efficient",
        *,
        hard: bool = True,
        gain: float = 0.1,
        patience: int | None = None,
        band: tuple[float, float] = BAND,
    ) -> None:
        self.form, self.hard = one_of(form, "form of competition", FORMS), flag(hard, "hard")
        self.gain, self.band = positive_number(gain, "gain"), checked_band(band)
        self.patience = None if patience is None else whole_number(patience, "patience")
        if self.gain >= 1:
            raise sl.InputError(f"gain is a chance, so it must be below 1, not {gain}.")
        if self.hard and self.form == "normalised" and self.band[0] >= 1:
            raise sl.InputError(
                f"One winner cannot fire over {self.band[0]} spikes a tick. Lower the band."
            )

    @property
    def _highest_rate(self) -> float:
        return max(self.gain, self.band[1]) if self.form == "normalised" else self.gain

    @property
    def _duration(self) -> float:
        if self.hard:
            return _HARD_DUTY / self._highest_rate
        # An exciter makes spikes come in bursts, in which full inhibition would favour the leader.
        return SOFT_DURATION / 4 if self.form == "normalised" else SOFT_DURATION

    def layout(self, excitation: sl.Coding) -> sl.Layout:
        if not excitation.shape or not excitation.neurons:
            raise sl.CodingError(f"{excitation} has no rivals. Give it a shape, such as shape=4.")
        lines, rivals = excitation.neurons, excitation.shape[-1]
        neurons, synapses = (2 + self.hard) * lines, (1 + rivals) * lines
        if self.hard:
            synapses += (2 * rivals - 1) * lines
        if self.form == "normalised":
            neurons += 1 + lines + 3 * lines // rivals
            synapses += 2 + 7 * lines + 5 * lines // rivals
        depth = 1 + self.hard + (self.form == "normalised")
        return sl.Layout(excitation, depth=depth, neurons=neurons, synapses=synapses)

    def build(self, circuit: sl.LocalCircuit, excitation: sl.Terminal) -> Ints:
        lines, clock = excitation.neurons.reshape(excitation.coding.shape), None
        rivals = circuit.add("bayesian", lines.size, intrinsic=_SILENT).reshape(lines.shape)
        if self.hard:
            lines = self._add_gates(circuit, lines, rivals, self._patience(excitation.coding))
        if self.form == "normalised":
            clock = int(circuit.add("lif", threshold=0.5, decay=1)[0])
            circuit.connect([circuit.start, clock], clock)
            relays = circuit.add("lif", lines.size, threshold=1.5, decay=1).reshape(lines.shape)
            circuit.connect(lines, relays, 2)
            lines = relays
        circuit.connect(lines, rivals, math.log(-math.log1p(-self.gain)) - _SILENT)
        added = add_competition(
            circuit,
            rivals,
            form=self.form,
            duration=self._duration,
            band=self.band,
            excitation=_EXCITATION,
            clock=clock,
        )
        if self.form == "normalised":
            # While the exciter fires, a neuron's spike returns as input, so the gain can pass 1.
            circuit.connect(rivals, lines)
            circuit.connect(added.exciters.reshape(*lines.shape[:-1], 1), lines)
        return rivals.ravel()

    def function(self, excitation: Any) -> Floats:
        """Return the rates in the long run, if the band is within reach."""
        given = np.asarray(excitation)
        rates = self.gain * (given.mean(axis=0) if given.dtype == bool else given)
        if self.hard:
            rates = rates * (np.arange(rates.shape[-1]) == rates.argmax(axis=-1, keepdims=True))
        elif self.form == "first":
            rates = _rates_under_shared_inhibition(rates)
        else:  # A neuron is free on the ticks that no rival's spike takes from it.
            odds = rates / (1 - self._duration * rates)
            rates = odds / (1 + self._duration * odds.sum(axis=-1, keepdims=True))
        if self.form == "normalised":
            total = rates.sum(axis=-1, keepdims=True)
            rates = rates * np.clip(total, *limiter_rates(self.band)) / np.where(total, total, 1)
        return np.asarray(rates)

    def _patience(self, coding: sl.Coding) -> int:
        if self.patience is not None:
            return self.patience
        if coding.ticks is None:
            return _MOST_PATIENCE
        return min(-(-coding.ticks // _TICKS_PER_PATIENCE), _MOST_PATIENCE)

    def _add_gates(
        self, circuit: sl.LocalCircuit, lines: Ints, rivals: Ints, patience: int
    ) -> Ints:
        """Add neurons that count each line's spikes, less those that the other gates let pass."""
        gates = circuit.add("relu", lines.size, potential=-patience, floor=-patience)
        one, other = Groups.checked(gates.reshape(lines.shape), circuit.neuron_count).rivals()
        circuit.connect(lines.ravel(), gates)
        circuit.connect(gates[one], gates[other], -1)
        circuit.connect(rivals.ravel()[one], gates[other], -_LOYALTY / self._highest_rate)
        return gates.reshape(lines.shape)


def _rates_under_shared_inhibition(rates: Floats) -> Floats:
    """Solve the Markov chain of how many fire on a tick: none, one alone, or several.

    However many fire, their rivals lose one tick. Each chance is relative to that of none.
    """
    none = np.prod(1 - rates, axis=-1, keepdims=True)
    begins_alone = none * rates / (1 - rates)
    alone = begins_alone / (1 - rates)
    several = 1 - none - begins_alone.sum(axis=-1, keepdims=True)
    return np.asarray(rates * (1 + alone) / (1 + alone.sum(axis=-1, keepdims=True) + several))
