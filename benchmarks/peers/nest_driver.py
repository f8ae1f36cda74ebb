"""Runs a network in NEST as `iaf_psc_delta` neurons. Tick k is the step that ends at k + 1 ms."""

import os
import sys
import time
from typing import Any

import numpy as np

from benchmarks.cases import Case
from benchmarks.network import Network, Part, Reals
from benchmarks.peers.protocol import Build, Lap, serve

os.environ["PYNEST_QUIET"] = "1"
import nest

OVER_THRESHOLD = 1e9
THREADS = int(sys.argv[1]) if sys.argv[1:] else 1
CLOCK = time.process_time if THREADS == 1 else time.perf_counter


class Nest:
    def __init__(self, case: Case) -> None:
        self._network = network = case.generate()
        nest.verbosity = nest.VerbosityLevel.ERROR
        start = time.perf_counter()
        nest.resolution, nest.local_num_threads = 1.0, THREADS
        self._neurons = nest.Create("iaf_psc_delta", network.neurons)
        self._initial = _parameters(network)
        self._neurons.set(self._initial)
        for first, part in network.placed():
            _connect(part.pre + (first + 1), part.post + (first + 1), part.weight, part.delay)
        self._generators = _generators(network)
        self._recorder = nest.Create("spike_recorder")
        nest.Connect(self._neurons, self._recorder)
        nest.Prepare()
        self.build = Build(nest.build_info["version"], time.perf_counter() - start)
        nest.Cleanup()

    def lap(self) -> Lap:
        if nest.biological_time:
            self._rewind()
        nest.Prepare()
        start = CLOCK()
        nest.Run(float(self._network.ticks))
        seconds = CLOCK() - start
        nest.Cleanup()
        senders = np.array(self._recorder.events["senders"], np.int64)
        return Lap.of(seconds, np.bincount(senders, minlength=self._network.neurons + 1)[1:])

    def _rewind(self) -> None:
        """NEST cannot reset, so let the spikes in flight land on neurons that cannot fire."""
        self._neurons.V_th = 1e300
        nest.Simulate(nest.max_delay + 1)
        self._neurons.set(self._initial)
        self._recorder.n_events = 0
        for generator in self._generators:
            generator.origin = nest.biological_time


def _parameters(network: Network) -> dict[str, Any]:
    def column(name: str) -> Reals:
        def values(part: Part) -> Reals:
            return np.broadcast_to(part.lif[name], part.size)

        return np.concatenate([values(part) for part in network.parts])

    # NEST has no neuron without a leak, but this one is lost in rounding.
    decay = column("decay").clip(min=1e-30)
    tau = -1 / np.log1p(-decay)
    # A step begins with the leak, so a potential that must escape it is stored before it.
    potential, reset = column("potential") / (1 - decay), column("reset") / (1 - decay)
    ticks, neurons = network.forced()
    potential[neurons[ticks == 0]] = OVER_THRESHOLD  # No generator can reach the first step.
    columns = {
        "tau_m": tau,
        "C_m": tau * decay,  # Makes a current of 1 add 1 in a step.
        "I_e": column("bias"),
        "V_th": column("threshold") + 2**-40,  # NEST also fires on a tie.
        "V_reset": reset,
        "V_m": potential,
    }
    lists = {name: v.tolist() if np.ptp(v) else float(v[0]) for name, v in columns.items()}
    return {"E_L": 0.0, "t_ref": 0.0, **lists}


def _generators(network: Network) -> list[Any]:
    ticks, neurons = network.forced()
    ticks, neurons = ticks[ticks > 0], neurons[ticks > 0]
    targets = np.unique(neurons)
    trains = [{"spike_times": ticks[neurons == target].astype(float)} for target in targets]
    if not trains:
        return []
    generators = nest.Create("spike_generator", len(trains), trains)
    nest.Connect(
        generators,
        nest.NodeCollection((targets + 1).tolist()),
        "one_to_one",
        {"weight": OVER_THRESHOLD, "delay": 1.0},
    )
    return list(generators)


def _connect(pre: Any, post: Any, weight: Reals, delay: Any) -> None:
    synapse = {"weight": weight, "delay": delay.astype(float)}
    nest.Connect(pre.astype(np.int64), post.astype(np.int64), "one_to_one", synapse)


if __name__ == "__main__":
    serve(Nest)
