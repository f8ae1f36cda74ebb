"""The winner-take-all as a brick."""

import math
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_inference._competition.arguments import one_of, positive, whole
from spikeloom_inference._competition.groups import Floats, Ints
from spikeloom_inference._competition.wiring import (
    BAND,
    FORMS,
    SOFT_DURATION,
    add_competition,
    checked_band,
    limiter_rates,
)

_SILENT, _EXCITATION = -32.0, 3.0
_HARD_DURATION = 200


class WinnerTakeAll(sl.Brick):
    """Bayesian neurons, one for each line, that compete along the last axis of their excitation.

    An input spike fires its neuron with chance `gain`, unless rivals inhibit it. If `hard`, each
    line swallows its first `patience` spikes, so that the most excited one is likely to fire first;
    it then keeps the others silent. Otherwise all fire, at rates that follow their excitations.
    `form` and `band` are as in `add_competition`. The output has the input's coding.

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
        patience: int = 64,
        band: tuple[float, float] = BAND,
    ) -> None:
        self.form, self.hard = one_of(form, "form of competition", FORMS), bool(hard)
        self.gain, self.patience = positive(gain, "gain"), whole(patience, "patience", least=0)
        self.band = checked_band(band)
        if self.gain >= 1:
            raise sl.InputError(f"gain is a chance, so it must be below 1, not {gain}.")

    @property
    def _duration(self) -> float:
        if self.hard:
            return _HARD_DURATION
        # An exciter makes spikes come in bursts, in which full inhibition would favour the leader.
        return SOFT_DURATION / 4 if self.form == "normalised" else SOFT_DURATION

    def layout(self, excitation: sl.Coding) -> sl.Layout:
        if not excitation.shape or not excitation.neurons:
            raise sl.CodingError(f"{excitation} has no rivals. Give it a shape, such as shape=4.")
        lines, rivals = excitation.neurons, excitation.shape[-1]
        neurons, synapses = (2 + self.hard) * lines, (1 + self.hard + rivals) * lines
        if self.form == "normalised":
            neurons += 1 + 3 * lines // rivals
            synapses += 2 + 4 * lines + 5 * lines // rivals
        return sl.Layout(excitation, depth=1 + self.hard, neurons=neurons, synapses=synapses)

    def build(self, circuit: sl.LocalCircuit, excitation: sl.Terminal) -> Ints:
        lines, clock = excitation.neurons, None
        if self.hard:
            lines = circuit.add("relu", len(lines), potential=-self.patience)
            circuit.connect(excitation.neurons, lines)
        if self.form == "normalised":
            clock = int(circuit.add("lif", threshold=0.5, decay=1)[0])
            circuit.connect([circuit.start, clock], clock)
        rivals = circuit.add("bayesian", len(lines), intrinsic=_SILENT)
        circuit.connect(lines, rivals, math.log(-math.log1p(-self.gain)) - _SILENT)
        add_competition(
            circuit,
            rivals.reshape(excitation.coding.shape),
            form=self.form,
            duration=self._duration,
            band=self.band,
            excitation=_EXCITATION,
            clock=clock,
        )
        return rivals

    def function(self, excitation: Any) -> Floats:
        """Return the rates in the long run, if the band is within reach."""
        given = np.asarray(excitation)
        rates = self.gain * (given.mean(axis=0) if given.dtype == bool else given)
        if self.hard:
            rates = rates * (np.arange(rates.shape[-1]) == rates.argmax(axis=-1, keepdims=True))
        else:  # A neuron is free on the ticks that no rival's spike takes from it.
            odds = rates / (1 - self._duration * rates)
            rates = odds / (1 + self._duration * odds.sum(axis=-1, keepdims=True))
        if self.form == "normalised":
            total = rates.sum(axis=-1, keepdims=True)
            rates = rates * np.clip(total, *limiter_rates(self.band)) / np.where(total, total, 1)
        return np.asarray(rates)
