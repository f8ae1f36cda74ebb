"""Pulses at any ticks from short delays, and the ramp that all races share."""

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_inference._arrays import Ints
from spikeloom_inference._graphical.neurons import add_gates, add_latches

BEAT = 8
EARLIEST = 3
"""The first tick on which a pulse can arrive."""

_BITS = 3


class Clock:
    """A neuron that fires once a beat, from tick 1 until `end`, and counters of its spikes.

    A counter adds `unit` for each beat, so that it can stay within a target's range.
    """

    def __init__(self, circuit: sl.LocalCircuit, end: int, unit: float) -> None:
        self._circuit, self._unit = circuit, unit
        self._beats = end // BEAT + 2
        self._beat = add_gates(circuit, 1)
        circuit.connect([circuit.start, *self._beat], self._beat, delay=[1, BEAT])
        self.pulse(self._beat, -1, at=1 + BEAT * (self._beats - 1))

    def pulse(
        self,
        neurons: Ints,
        weight: float,
        *,
        at: ArrayLike,
        every: int | None = None,
        which: Ints | None = None,
    ) -> None:
        """Have `weight` arrive on tick `at`, and again `every` whole number of beats.

        It takes a counter for each of `at`. `which` says which of them serves each neuron.
        """
        first, wait = np.divmod(np.atleast_1d(at) - EARLIEST, BEAT)
        period = self._beats if every is None else every // BEAT
        counters = self._circuit.add(
            "lif",
            len(first),
            threshold=(period - 0.5) * self._unit,
            potential=(period - 1 - first) * self._unit,
        )
        self._circuit.connect(self._beat, counters, self._unit)
        chosen = slice(None) if which is None else which
        self._circuit.connect(counters[chosen], neurons, weight, wait[chosen] + 1)

    def add_ramp(self, origin: int, ticks: int) -> tuple[Ints, Ints]:
        """Return neurons and their worths, which add up to (t - `origin`) % `ticks` on tick t.

        That is as they arrive after one tick. `origin` is EARLIEST plus some whole beats.
        """
        bits = add_gates(self._circuit, _BITS)
        place, bit = np.nonzero(np.arange(BEAT)[:, None] >> np.arange(_BITS) & 1)
        self._circuit.connect(self._beat, bits[bit], delay=place + 1)
        stairs = add_latches(self._circuit, ticks // BEAT - 1)
        self.pulse(stairs, 1, at=origin - 1 + np.arange(BEAT, ticks, BEAT), every=ticks)
        self.pulse(stairs, -1, at=origin - 1 + ticks, every=ticks)
        worths = np.concatenate([1 << np.arange(_BITS), np.full(len(stairs), BEAT)])
        return np.concatenate([bits, stairs]), worths


def clock_size(ramp_ticks: int) -> tuple[int, int]:
    """Return the neurons and synapses of a clock and its ramp, without other pulses."""
    stairs = ramp_ticks // BEAT - 1
    return 3 + _BITS + 2 * stairs, 5 + _BITS * BEAT // 2 + 4 * stairs
