"""A target: a NumPy model of a chip that has only whole numbers, no leak and no randomness."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import positive_number


class Whole(sl.Target):
    name = "whole"

    def __init__(self, *, event_energy: float = 1e-11) -> None:
        self.event_energy = positive_number(event_energy, "event_energy")

    def check(self, circuit: sl.Circuit) -> sl.Fit:
        if not circuit.neuron_count:
            return sl.Fit("unsupported", ["The circuit has no neuron. Add some."])
        if set(circuit.neurons.model.used()) - {"lif"} or any(circuit.synapses.rule.used()):
            return sl.Fit("unsupported", ["It has only lif neurons and no learning."])
        parameters = circuit.neurons.parameters
        if (lacking := np.flatnonzero((parameters["decay"] > 0) | (parameters["p"] < 1))).size:
            reason = f"{circuit.describe(int(lacking[0]))} leaks or is random. Set decay=0, p=1."
            return sl.Fit("unsupported", [reason])
        values = np.concatenate([circuit.synapses.weight, *parameters.values()])
        if error := abs(values - np.rint(values)).max():
            return sl.Fit("approximate", [f"Numbers are rounded, by up to {error:g}."])
        return sl.Fit("exact")

    def load(self, circuit: sl.Circuit, *, seed: int, threads: int) -> sl.Backend:
        return Chip(circuit, self.event_energy)


class Chip(sl.Backend):
    def __init__(self, circuit: sl.Circuit, event_energy: float) -> None:
        self.event_energy = event_energy
        self.synapses, self.weight = circuit.synapses, np.rint(circuit.synapses.weight)
        self.parameters = {name: np.rint(v) for name, v in circuit.neurons.parameters.items()}
        self.reset()

    def reset(self) -> None:
        self.tick = self.spikes = self.events = 0
        self.v = self.parameters["potential"].copy()
        self.in_flight = np.empty((2, 0), np.int64)  # Each one's tick of arrival, and its synapse.

    def advance(self, job: sl.Job) -> sl.Spikes:
        recorded = [np.empty((2, 0), np.int64)]
        for tick in range(self.tick, self.tick + job.ticks):
            fired = self.step(job.spikes.neurons[job.spikes.ticks == tick])
            wanted = fired if job.record is None else fired[np.isin(fired, job.record)]
            if wanted.size:
                recorded.append(np.stack([np.full_like(wanted, tick), wanted]))
        return sl.Spikes(*np.concatenate(recorded, axis=1))

    def step(self, forced: NDArray[np.int64]) -> NDArray[np.int64]:
        due = self.in_flight[0] == self.tick
        arriving = self.in_flight[1, due]
        np.add.at(self.v, self.synapses.post[arriving], self.weight[arriving])
        self.v += self.parameters["bias"]
        firing = self.v > self.parameters["threshold"]
        firing[forced] = True
        self.v[firing] = self.parameters["reset"][firing]
        sent = np.flatnonzero(firing[self.synapses.pre])
        arrivals = self.tick + self.synapses.delay[sent].astype(np.int64)
        self.in_flight = np.hstack([self.in_flight[:, ~due], [arrivals, sent]])
        self.tick += 1
        self.spikes += int(firing.sum())
        self.events += len(sent)
        return np.flatnonzero(firing)

    def quiet(self) -> bool:
        rising = (self.parameters["bias"] > 0) | (self.v > self.parameters["threshold"])
        return not self.in_flight.size and not rising.any()

    def counts(self) -> dict[str, int]:
        return {"spikes": self.spikes, "synaptic_events": self.events}

    def cost(self, counted: sl.Cost, counts: Mapping[str, int]) -> sl.Cost:
        energy = self.event_energy * counts["synaptic_events"]
        source = f"{self.event_energy:g} J a synaptic event"
        return replace(counted, energy=energy, estimated={"energy": source})
