"""A network of populations. Unlike a circuit's, its links may have no delay."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import networkx as nx
import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import Floats, Shape
from spikeloom_exchange._layers.signals import Signal


@dataclass(frozen=True)
class Population:
    """Neurons of one model, each of whose ticks is a step on which `drive` arrives."""

    model: str
    parameters: Mapping[str, Floats | float]
    drive: Signal
    spiking: bool = True
    """If not, what it gives to others is its potential."""
    eager: bool = False
    """It has no memory, and spikes before its first step would do no harm."""

    @property
    def size(self) -> int:
        return self.drive.size

    def __getitem__(self, name: str) -> Floats:
        """Return a parameter of each neuron. Every model here is a case of `extended_lif`."""
        default = sl.installed().neuron_models["extended_lif"].defaults[name]
        return np.broadcast_to(np.asarray(self.parameters.get(name, default), float), self.size)


@dataclass
class Network:
    inputs: dict[str, Shape] = field(default_factory=dict)
    populations: dict[str, Population] = field(default_factory=dict)
    outputs: dict[str, Signal] = field(default_factory=dict)
    origin: Mapping[str, Any] | None = None
    """If it was made from a circuit, how to make that again; see `origin.py`."""

    @property
    def sizes(self) -> dict[str, int]:
        """Of the inputs, and then of the populations."""
        inputs = {name: math.prod(shape) for name, shape in self.inputs.items()}
        return inputs | {name: each.size for name, each in self.populations.items()}

    @cached_property
    def graph(self) -> nx.DiGraph:
        """Who feeds whom, each edge with the least `delay` of its links."""
        graph = nx.DiGraph()
        graph.add_nodes_from(self.sizes)
        for name, population in self.populations.items():
            for source, delay in sorted(population.drive.links, key=lambda link: -link[1]):
                if isinstance(source, str):
                    graph.add_edge(source, name, delay=delay)
        return graph

    def order(self) -> list[str]:
        """Return the populations so that each follows those that feed it without delay."""
        at_once = nx.DiGraph()
        at_once.add_nodes_from(self.graph)
        at_once.add_edges_from((a, b) for a, b, d in self.graph.edges(data="delay") if not d)
        return [name for name in nx.topological_sort(at_once) if name in self.populations]

    def earliest_ticks(self) -> dict[str, int] | None:
        """Return the tick of each one's step 0 that gives every synapse at least one tick.

        There is none if a loop has more populations than steps of delay.
        """
        ticks = dict.fromkeys(self.inputs, 0) | dict.fromkeys(self.populations, 1)
        order = self.order()
        for _ in range(len(order) + 1):
            before = dict(ticks)
            for name in order:
                for source, _, delay in self.graph.in_edges(name, data="delay"):
                    ticks[name] = max(ticks[name], ticks[source] + 1 - delay)
            if ticks == before:
                return ticks
        return None

    def real_link(self) -> tuple[str, str] | None:
        """Return a population that sends potentials, which no synapse can, and its receiver."""
        real = {name for name, each in self.populations.items() if not each.spiking}
        return next(((a, b) for a, b in self.graph.edges if a in real), None)


def simplest(parameters: Mapping[str, Floats], drive: Signal, spiking: bool = True) -> Population:
    """Return neurons with these parameters of `extended_lif`, as plain `lif` if they can be."""
    models = sl.installed().neuron_models
    plain, defaults = models["lif"].parameters, models["extended_lif"].defaults
    kept = {k: v for k, v in parameters.items() if k in plain or (v != defaults[k]).any()}
    return Population(
        "lif" if kept.keys() <= plain.keys() else "extended_lif", kept, drive, spiking
    )
