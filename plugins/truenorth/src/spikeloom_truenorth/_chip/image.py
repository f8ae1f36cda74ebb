"""All that a host needs to run a compiled circuit. It knows nothing of how that was compiled."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Ints
from spikeloom_truenorth._chip.description import Chip


@dataclass(frozen=True, eq=False)
class Image:
    """A chip, and the way to each of the circuit's neurons. -1 stands for none."""

    chip: Chip
    frame: int
    """The chip ticks to each of the circuit's."""
    lead_in: int
    """The frames before the circuit's tick 0."""
    restless: bool
    """Whether a neuron may fire without input."""
    neurons_used: int
    axons_used: int
    origins: Array
    """The circuit's neuron that each of the chip's serves."""
    neurons: Ints
    """The chip's neuron that fires for each of the circuit's."""
    axons: Ints
    """The axon that forces it, if it is an input."""
    helpers: Ints
    """Another is forced by its potential, and this neuron's is set with it."""
    helper_values: Ints
    helper_leads: Ints
    """By how many chip ticks the helper comes first."""
    longest_delays: Ints

    @cached_property
    def size(self) -> dict[str, float]:
        return {
            "cores": len(self.chip),
            "chips": self.chip.chips,
            "neuron_fill": round(self.neurons_used / self.chip.neurons.size, 3),
            "axon_fill": round(self.axons_used / self.chip.neurons.size, 3),
        }

    def chip_tick(self, ticks: Ints) -> Ints:
        return (ticks + self.lead_in) * self.frame

    def ticks_begun(self, chip_ticks: int) -> int:
        """Return how many of the circuit's ticks have fired within the chip's first ones."""
        return max(0, -(-chip_ticks // self.frame) - self.lead_in)

    def packets(self, forced: sl.Spikes) -> Ints:
        """Return the chip ticks and axons for the forced neurons that are inputs."""
        axons = self.axons[forced.neurons]
        return np.array([self.chip_tick(forced.ticks)[axons >= 0], axons[axons >= 0]])

    def writes(self, forced: sl.Spikes) -> Ints:
        """Return the chip ticks, neurons and potentials that fire the other forced neurons."""
        inner = self.axons[forced.neurons] < 0
        ticks, ids = self.chip_tick(forced.ticks[inner]), forced.neurons[inner]
        cells, helped = self.chip.neurons.reshape(-1)[self.neurons[ids]], self.helpers[ids] >= 0
        writes = np.array(
            [
                np.append(ticks, ticks[helped] - self.helper_leads[ids[helped]]),
                np.append(self.neurons[ids], self.helpers[ids[helped]]),
                np.append(cells["threshold"] + cells["mask"], self.helper_values[ids[helped]]),
            ]
        )
        return np.ascontiguousarray(writes[:, np.argsort(writes[0], kind="stable")])
