"""Takes a network to spikeloom, through the public API alone."""

import time
from collections.abc import Callable
from importlib.metadata import version
from typing import Any, cast

import numpy as np

import spikeloom as sl
from benchmarks.network import Network
from benchmarks.peers.protocol import Build, Lap


def to_circuit(network: Network) -> sl.Circuit:
    circuit = sl.Circuit()
    for first, part in network.placed():
        if part.sources:
            circuit.add("poisson", part.sources, rate=part.rate)
        lif = cast(dict[str, Any], part.lif_after_sources())
        circuit.add("lif", part.size - part.sources, **lif)
        pre, post = (part.pre + first, part.post + first) if first else (part.pre, part.post)
        columns = pre, post, part.weight, part.delay
        if part.stdp:
            learns, rule = part.weight > 0, cast(dict[str, Any], part.stdp)
            circuit.connect(*(values[learns] for values in columns), rule="pair_stdp", **rule)
            circuit.connect(*(values[~learns] for values in columns))
        else:
            circuit.connect(*columns)
    return circuit


def ready_machine(network: Network, threads: int = 1) -> sl.Machine:
    """Go from arrays to the first tick. Running that tick catches any work left until then."""
    machine = sl.compile(to_circuit(network), threads=threads)
    machine.run(1)
    return machine


class Spikeloom:
    """The `reference` target on one thread, with every spike recorded."""

    def __init__(self, network: Network, clock: Callable[[], float] = time.perf_counter) -> None:
        self._network, self._clock = network, clock
        start = time.perf_counter()
        self._machine = ready_machine(network)
        self.build = Build(version("spikeloom"), time.perf_counter() - start)

    def lap(self) -> Lap:
        spikes = self._network.forced()
        self._machine.reset()
        start = self._clock()
        run = self._machine.run(self._network.ticks, spikes=spikes)
        seconds = self._clock() - start
        return Lap.of(seconds, np.bincount(run.spikes.neurons, minlength=self._network.neurons))
