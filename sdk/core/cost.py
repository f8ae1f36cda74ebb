"""What a run takes on its target."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spikeloom.core.arguments import Ints
from spikeloom.core.circuit import Circuit


class BrickCost(NamedTuple):
    """One brick's neurons, the synapses that end on them, and their spikes where counted."""

    neurons: int
    synapses: int
    spikes: int | None


@dataclass(frozen=True)
class Cost:
    """Every figure is counted on `target`, except those that `estimated` names.

    `estimated` maps a figure's name to the source of the estimate. `energy` is in joules, or None
    if the target has no model of it. `synaptic_events` counts each spike once for each synapse
    that it leaves by. `resources` holds the target's own figures, such as cores or cycles.
    """

    target: str
    neurons: int
    synapses: int
    spikes: int
    synaptic_events: int
    ticks: int
    energy: float | None = None
    resources: Mapping[str, float] = field(default_factory=dict)
    estimated: Mapping[str, str] = field(default_factory=dict)
    bricks: Mapping[str, BrickCost] = field(default_factory=dict)

    @property
    def source(self) -> str:
        """Where the figures come from, in a sentence or a few."""
        estimates = "".join(f" The {k} is estimated: {v}." for k, v in self.estimated.items())
        return f"Counted on {self.target}.{estimates}"

    def __str__(self) -> str:
        names = ("neurons", "synapses", "spikes", "synaptic_events", "ticks")
        figures = {**{name: getattr(self, name) for name in names}, **self.resources}
        parts = [f"{value:,} {name.replace('_', ' ')}" for name, value in figures.items()]
        if self.energy is not None:
            parts.append(f"energy {self.energy:.3g} J")
        return f"{', '.join(parts)}\n{self.source}"


class Sizes:
    """What a machine keeps of its circuit to count costs."""

    def __init__(self, circuit: Circuit) -> None:
        self._neurons, self._synapses = circuit.neuron_count, circuit.synapse_count
        self._bricks = labels = circuit.neurons.brick
        self._named: list[tuple[int, str, int, int]] = []
        if any(labels.values):
            neurons, synapses = (
                np.bincount(labels.index, weights, len(labels.values)).astype(int).tolist()
                for weights in (None, circuit.fan_in())
            )
            self._named = [
                (i, name, neurons[i], synapses[i])
                for i, name in enumerate(labels.values)
                if name and neurons[i]
            ]

    def cost(self, target: str, ticks: int, counts: Mapping[str, int], fired: Ints | None) -> Cost:
        """`fired` has each neuron's spikes, if they are known."""
        spikes = (
            None if fired is None or not self._named else np.bincount(self._bricks.index, fired)
        )
        bricks = {
            name: BrickCost(neurons, synapses, None if spikes is None else int(spikes[i]))
            for i, name, neurons, synapses in self._named
        }
        totals = counts["spikes"], counts["synaptic_events"], ticks
        return Cost(target, self._neurons, self._synapses, *totals, bricks=bricks)
