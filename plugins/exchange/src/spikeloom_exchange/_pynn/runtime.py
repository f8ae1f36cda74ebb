"""Builds a spikeloom circuit on any PyNN backend, from standard cells and static synapses."""

import argparse
import csv
import importlib
import os
import sys
from collections.abc import Mapping
from typing import Any

import numpy as np

_FIRST = 3  # The time of tick 0, in ticks. Some backends cannot send a spike sooner.
_FORCE = 1e12
_LEAST_KEPT = 1e-14


class Network:
    """The PyNN populations `cells` and `sources`, and the `projections` between them.

    In `description`, the senders are the circuit's neurons, then a clock that fires on every tick,
    and a neuron that fires once. Those two fire a tick early.
    """

    def __init__(
        self, sim: Any, description: Mapping[str, Any], ticks: int, spikes: tuple[Any, Any]
    ) -> None:
        self._sim, self._ticks, self._tick = sim, ticks, float(description["timestep"])
        given = {key: np.array(values) for key, values in description["neurons"].items()}
        is_cell, backend = ~given["source"].astype(bool), sim.__name__.lower()
        self.neurons = np.flatnonzero(is_cell)
        """The circuit's neuron that each of `cells` is."""
        when, who = (np.asarray(each, np.int64) for each in spikes)
        when, who = np.unique([when[when < ticks], who[when < ticks]], axis=1)
        self._given = when[~is_cell[who]], who[~is_cell[who]]

        # Brian2 tests a threshold one step after a spike arrives, so there a tick has two steps.
        lag = int("brian" in backend)
        if lag and len(set(given["refractory"][is_cell])) > 1:
            raise NotImplementedError(
                "PyNN gives Brian2's cells one refractory time. Make them alike, or use nest."
            )
        step, count = self._tick / (1 + lag), len(is_cell)
        # SpiNNaker's fixed-point neurons hear nothing unless they leak.
        most = 1 - (2.0**-10 if "naker" in backend else 1e-15)
        tau = -self._tick / np.log(np.clip(1 - given["decay"], _LEAST_KEPT, most))

        # A cell is forced to fire by a source of its own.
        forced = np.unique(who[is_cell[who]])
        forcing: list[Any] = [count + 2 + np.arange(len(forced)), forced, _FORCE, 1]
        pre, post, weight, delay = (
            np.append(description["synapses"][key], np.broadcast_to(more, forced.shape))
            for key, more in zip(("pre", "post", "weight", "delay"), forcing, strict=True)
        )
        pre, post = pre.astype(np.int64), post.astype(np.int64)
        weight, delay = weight * np.exp(lag * step / tau[post]), delay * self._tick - lag * step
        order = np.lexsort((when, who))
        trains = np.split(when[order], np.searchsorted(who[order], np.arange(1, count)))
        trains = [trains[neuron] for neuron in np.flatnonzero(~is_cell)] + [
            np.arange(ticks if count in pre else 0) - 1,
            np.array([-1]),
            *(trains[neuron] - 1 for neuron in forced),
        ]

        options = {"spike_precision": "on_grid"} if "nest" in backend else {}
        longest = float(delay.max(initial=self._tick))
        sim.setup(timestep=step, min_delay=step, max_delay=longest, **options)
        times = [((train + _FIRST) * self._tick).tolist() for train in trains]
        self.sources = sim.Population(
            len(times), sim.SpikeSourceArray(spike_times=times), label="sources"
        )
        self.cells = self._cells(
            {key: v[is_cell] for key, v in {**given, "tau": tau}.items()}, step
        )
        self.projections: list[Any] = []
        is_cell = np.append(is_cell, np.zeros(2 + len(forced), bool))
        place = np.where(is_cell, np.cumsum(is_cell), np.cumsum(~is_cell)) - 1
        table = np.column_stack([place[pre], place[post], weight, delay])
        for senders, rows in ((self.sources, ~is_cell[pre]), (self.cells, is_cell[pre])):
            self._project(senders, table[rows & (weight > 0)], "excitatory")
            self._project(senders, table[rows & (weight < 0)], "inhibitory")

    def run(self) -> tuple[Any, Any]:
        """Run it, and return the tick and the neuron of each spike, as the circuit counts them."""
        self._sim.run((self._ticks + _FIRST + 1) * self._tick - self._sim.get_current_time())
        when, who = [self._given[0]], [self._given[1]]
        if self.cells is not None:
            for train in self.cells.get_data("spikes").segments[0].spiketrains:
                ticks = np.rint(train.rescale("ms").magnitude / self._tick) - _FIRST
                when.append(ticks[ticks < self._ticks].astype(np.int64))
                who.append(np.full(len(when[-1]), self.neurons[train.annotations["source_index"]]))
        ticks, neurons = np.concatenate(when), np.concatenate(who)
        order = np.lexsort((neurons, ticks))
        return ticks[order], neurons[order]

    def _cells(self, given: Mapping[str, Any], step: float) -> Any:
        if not len(tau := given["tau"]):
            return None
        parameters = {
            "tau_m": tau,
            "v_thresh": given["threshold"],
            "tau_refrac": given["refractory"] * self._tick,
            # Where a weight is a current that lasts a step, this makes it that many millivolts.
            "cm": -tau * np.expm1(-step / tau),
        }
        parameters = {k: v if np.ptp(v) else float(v[0]) for k, v in parameters.items()}
        kind = self._sim.IF_curr_delta(v_rest=0.0, v_reset=0.0, i_offset=0.0, **parameters)
        if "nest" in self._sim.__name__ and not hasattr(kind, "variable_map"):
            kind.variable_map = {"v": "V_m"}  # Without it, PyNN 0.13 starts the cell at -70 mV.
        cells = self._sim.Population(len(tau), kind, initial_values={"v": 0.0}, label="cells")
        cells.record("spikes")
        return cells

    def _project(self, senders: Any, table: Any, receptor: str) -> None:
        """Not every backend takes two synapses between one pair in one projection."""
        while len(table):
            first = np.unique(table[:, :2], axis=0, return_index=True)[1]
            connector = self._sim.FromListConnector(table[first], column_names=["weight", "delay"])
            synapse = self._sim.StaticSynapse()
            self.projections.append(
                self._sim.Projection(
                    senders, self.cells, connector, synapse, receptor_type=receptor
                )
            )
            table = np.delete(table, first, axis=0)


def main(description: Mapping[str, Any]) -> None:
    parser = argparse.ArgumentParser(
        description="Run the circuit on PyNN, and print its spikes as tick,neuron.",
        epilog="example: python %(prog)s nest --ticks 500 --spikes in.csv",
    )
    parser.add_argument("backend", help="nest, brian2, spiNNaker or another of PyNN's")
    parser.add_argument("--ticks", type=int, default=description["tick_bound"], metavar="N")
    parser.add_argument("--spikes", metavar="IN.csv", help="forced spikes: tick,neuron")
    parser.add_argument("--all", action="store_true", help="print more than the outputs' spikes")
    arguments = parser.parse_args()
    if arguments.ticks is None or arguments.ticks < 0:
        parser.error("Give the run's length with --ticks.")
    try:
        spikes = _read_spikes(arguments.spikes, len(description["neurons"]["source"]))
    except (OSError, ValueError) as error:
        parser.error(f"{arguments.spikes}: {error}")
    # Backends print greetings, some of them from C.
    results = os.fdopen(os.dup(sys.stdout.fileno()), "w")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    try:
        sim = importlib.import_module(f"pyNN.{arguments.backend}")
    except ImportError as error:
        parser.error(f"{error}. Install PyNN and the backend {arguments.backend!r}.")
    try:
        ticks, neurons = Network(sim, description, arguments.ticks, spikes).run()
    except NotImplementedError as error:
        parser.error(str(error))
    sim.end()
    outputs = [neuron for port in description["outputs"].values() for neuron in port["neurons"]]
    shown = np.isin(neurons, outputs) | (arguments.all or not outputs)
    with results:
        rows = zip(ticks[shown].tolist(), neurons[shown].tolist(), strict=True)
        csv.writer(results, lineterminator="\n").writerows([("tick", "neuron"), *rows])


def _read_spikes(path: str | None, count: int) -> tuple[list[int], list[int]]:
    ticks, neurons = [], []
    with open(path or os.devnull, encoding="utf-8-sig", newline="") as file:  # noqa: PTH123
        for line, row in enumerate(csv.reader(file), 1):
            if (cells := [cell.strip().lower() for cell in row]) in ([], ["tick", "neuron"]):
                continue
            if len(cells) != 2 or not all(map(str.isdecimal, cells)) or int(cells[1]) >= count:
                raise ValueError(f"line {line} must be tick,neuron, with a neuron below {count}.")
            ticks.append(int(cells[0]))
            neurons.append(int(cells[1]))
    return ticks, neurons
