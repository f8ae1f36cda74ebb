"""Chooses as much of a circuit as a browser draws smoothly, and says what is left out."""

from dataclasses import dataclass
from typing import Self

import numpy as np

import spikeloom as sl
from spikeloom_workbench._view.arrays import Ints

MOST_NEURONS = 30_000  # The page numbers them with 16 bits.
MOST_SYNAPSES = 200_000


@dataclass(frozen=True)
class Excerpt:
    """The ids of the `neurons` shown, and the `synapses` shown as rows of the circuit's table.

    `place` has each neuron's index in `neurons`, or -1. `pre` and `post` are such indices.
    """

    circuit: sl.Circuit
    neurons: Ints
    place: Ints
    synapses: Ints
    pre: Ints
    post: Ints

    @classmethod
    def of(cls, circuit: sl.Circuit) -> Self:
        sl.require_memory(
            40 * (circuit.neuron_count + circuit.synapse_count),
            f"A view of {circuit.neuron_count:,} neurons and {circuit.synapse_count:,} synapses",
        )
        table, synapses = circuit.neurons, circuit.synapses
        kinds = table.brick.index.astype(np.int64) * len(table.model.values) + table.model.index
        neurons = _fair_sample(kinds, MOST_NEURONS)
        place = np.full(circuit.neuron_count, -1, np.int32)
        place[neurons] = np.arange(len(neurons))
        rows = np.flatnonzero((place >= 0)[synapses.pre] & (place >= 0)[synapses.post])
        rows = rows[_fair_sample(synapses.pre[rows], MOST_SYNAPSES)]
        # In random order, so that the page can draw any number of the first as a sample.
        rows = np.random.default_rng(0).permutation(rows)
        pre, post = place[synapses.pre[rows]], place[synapses.post[rows]]
        return cls(circuit, neurons, place, rows, pre, post)

    def notes(self) -> list[str]:
        notes = []
        if len(self.neurons) < self.circuit.neuron_count:
            notes.append(
                f"The view holds {len(self.neurons):,} of {self.circuit.neuron_count:,} neurons: "
                "a random sample that favours small bricks. The others' spikes are left out too."
            )
        if len(self.synapses) < self.circuit.synapse_count:
            notes.append(
                f"The view holds {len(self.synapses):,} of {self.circuit.synapse_count:,} "
                "synapses, sampled from those between its neurons."
            )
        return notes


def _fair_sample(groups: Ints, most: int) -> Ints:
    """Return at most `most` rows, about equally many of each group, so small ones stay whole."""
    if len(groups) <= most:
        return np.arange(len(groups))
    keys = np.random.default_rng(0).random(len(groups)) * np.bincount(groups)[groups]
    return np.sort(np.argpartition(keys, most)[:most])
