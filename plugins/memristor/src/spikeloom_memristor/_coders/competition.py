"""The hardware of the LCA and the SLCA: an array drives neurons that inhibit one another."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

import spikeloom as sl
from spikeloom.kernels import Crossbar
from spikeloom_memristor._arrays import MemristorArray
from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._coders import kernels
from spikeloom_memristor._coders.hardware import Hardware

_STEP = 0.02  # Of the SLCA, in time constants of its synapses.


class Competition(Hardware):
    """Inhibition and decoding use the weights that the array really holds, as if read back.

    `brightness` is the data's scale, about 1 for photographs.
    """

    def __init__(
        self, array: MemristorArray, threshold: float, brightness: float, duration: float
    ) -> None:
        self.array, self.threshold, self.duration = array, threshold, duration
        self.brightness, self.gain = brightness, brightness**-2
        held = array.effective_weights()
        self.decoder, self._overlaps = Crossbar(held.T), Crossbar(held)
        self._gram = self._overlaps.multiply(held.T)

    def rewrite(self, columns: Ints, atoms: Floats) -> None:
        self.array.program(atoms.T, columns=columns)
        if self.array.faults.wire_resistance:  # Shared wires make every column feel the change.
            columns = np.arange(len(self._gram))
        held = self.array.effective_weights(columns=columns).T
        self.decoder.matrix[columns] = self._overlaps.matrix.T[columns] = held
        self._gram[columns] = self._gram.T[columns] = self._overlaps.multiply(held)

    def each_code(self, samples: Floats, keys: Ints) -> Iterator[Floats]:
        for index in range(len(samples)):
            yield self.codes(samples[index : index + 1], keys[index : index + 1])[0]

    def codes(self, samples: Floats, keys: Ints) -> Floats:
        return self._compete(self.array.dot(samples, read=keys) - self.threshold)

    def power(self, samples: Floats, keys: Ints) -> Floats:
        return self.array.power(self.array.voltages(samples))

    @abstractmethod
    def _compete(self, drives: Floats) -> Floats:
        """Return the codes for these inputs to the neurons, less their threshold."""


class AnalogCompetition(Competition):
    def _compete(self, drives: Floats) -> Floats:
        codes, restless = kernels.settled(self._gram, drives)
        if restless:
            sl.warn(
                f"The neurons did not come to rest for {restless:,} of {len(drives):,} inputs, "
                "whose codes are therefore not optimal. Raise the threshold.",
                sl.ApproximationWarning,
            )
        return codes


class SpikingCompetition(Competition):
    """Counts spikes for `window` time constants, after `settling` more."""

    def __init__(
        self,
        array: MemristorArray,
        threshold: float,
        brightness: float,
        duration: float,
        settling: float,
        window: float,
    ) -> None:
        super().__init__(array, threshold, brightness, duration)
        self._first, self._counted = round(settling / _STEP), round(window / _STEP)

    def _compete(self, drives: Floats) -> Floats:
        # Dividing by the brightness gives dim data as many spikes as bright data.
        steps = self._first + self._counted
        counts = kernels.spike_counts(
            self._gram, drives / self.brightness, self._first, steps, _STEP
        )
        return counts * (self.brightness / (self._counted * _STEP))
