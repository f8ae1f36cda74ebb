"""Samples of potentials and weights, taken during a run."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.circuits.choosing import chosen_neurons
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError, UnsupportedError
from spikeloom.core.support.arguments import Floats, Ints, first_of, whole_number, whole_numbers
from spikeloom.core.support.memory import require_memory

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True, kw_only=True)
class Watch:
    """What to sample, after each tick that is a multiple of `every`.

    `potentials` takes ids, or names of bricks or neurons, and `weights` rows of
    `circuit.synapses` that have a learning rule. True stands for all.
    """

    potentials: ArrayLike | bool = False
    weights: ArrayLike | bool = False
    every: int = 1


@dataclass(frozen=True, eq=False)
class Traces:
    """A row for each of `ticks`: the `potentials` of `neurons`, and the `weights` of `synapses`."""

    ticks: Ints
    neurons: Ints
    potentials: Floats
    synapses: Ints
    weights: Floats

    @property
    def columns(self) -> list[str]:
        """A name for each potential and then for each weight."""
        potentials = [f"potential {neuron}" for neuron in self.neurons.tolist()]
        return potentials + [f"weight {row}" for row in self.synapses.tolist()]

    def to_frame(self) -> pd.DataFrame:
        """Return a pandas data frame, indexed by tick."""
        try:
            import pandas as pd
        except ImportError:
            raise UnsupportedError("Data frames need pandas. Run: pip install pandas") from None
        values = np.hstack([self.potentials, self.weights])
        return pd.DataFrame(values, pd.Index(self.ticks, name="tick"), self.columns)


class Probe(NamedTuple):
    """A Watch as a backend gets it. After each of `ticks`, it fills that row of `samples`."""

    ticks: range
    neurons: Ints
    weights: Ints
    """Places in what `Backend.weights` returns."""
    samples: Floats
    """The potentials, and then the weights."""

    @classmethod
    def _of(cls, watch: Watch, run: range, circuit: Circuit, learning: Ints) -> Probe:
        """`learning` are the circuit's rows that have a rule."""
        every = whole_number(watch.every, "A watch's every", 1)
        ticks = range(run.start + -run.start % every, run.stop, every)
        neurons = chosen_neurons(
            circuit, _chosen(watch.potentials, range(circuit.neuron_count)), "watch"
        )
        rows = whole_numbers(_chosen(watch.weights, learning), "A watched synapse").ravel()
        if (fixed := ~np.isin(rows, learning)).any():
            raise InputError(
                f"Synapse {first_of(rows, fixed)} has no learning rule, so there is nothing to "
                "watch. Choose from circuit.synapses.learning()."
            )
        if not (width := neurons.size + rows.size):
            raise InputError("The watch has no neuron and no synapse that learns. Give it some.")
        advice = "Watch fewer, or less often with every=."
        require_memory(8 * len(ticks) * (width + 1), f"Taking {len(ticks):,} samples", advice)
        places, samples = np.searchsorted(learning, rows), np.empty((len(ticks), width))
        return cls(ticks, neurons, places, samples)

    def _between(self, start: int, end: int) -> Probe:
        """Return the part for the ticks from `start` up to `end`, which shares these samples."""
        rows = slice(
            *(len(range(self.ticks.start, tick, self.ticks.step)) for tick in (start, end))
        )
        return self._replace(ticks=self.ticks[rows], samples=self.samples[rows])

    def _traces(self, learning: Ints) -> Traces:
        potentials, weights = np.split(self.samples, [len(self.neurons)], axis=1)
        ticks = self.ticks.start + self.ticks.step * np.arange(len(self.ticks))
        return Traces(ticks, self.neurons, potentials, learning[self.weights], weights)


def _chosen(choice: ArrayLike | bool | None, everything: ArrayLike) -> ArrayLike:
    if choice is None or isinstance(choice, bool | np.bool_):
        return everything if choice else ()
    return choice
