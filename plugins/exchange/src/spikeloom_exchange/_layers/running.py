"""Runs a network on a target, and returns each population's activity in the network's steps."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

import networkx as nx
import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import real_numbers
from spikeloom_exchange._checks import Floats, Shape
from spikeloom_exchange._layers.lowering import Lowered, lowered
from spikeloom_exchange._layers.network import Network, Population
from spikeloom_exchange._layers.origin import placed
from spikeloom_exchange._layers.signals import Signal

History: TypeAlias = dict[str, NDArray[Any]]
"""A row for each step, of each input and population."""
_CURRENTS_AT_ONCE = 2**22


def checked_inputs(shapes: Mapping[str, Shape], inputs: Any, rows: str) -> dict[str, Floats]:
    """Return a table for each input, from an array for the only one or a dict of them."""
    if not isinstance(inputs, Mapping):
        if len(shapes) > 1:
            raise sl.InputError(f"There are several inputs. Give a dict with {list(shapes)}.")
        inputs = dict.fromkeys(shapes or [""], inputs)
    tables = {}
    for name, given in inputs.items():
        if shapes and name not in shapes:
            raise sl.unknown_name("input", name, shapes)
        values = real_numbers(given, f"The input {name!r}")
        shape = shapes.get(name, values.shape[1:])
        size = math.prod(shape)
        sides = [side for side in values.shape[1:] if side != 1]
        if not values.ndim or sides not in ([size], [side for side in shape if side != 1]):
            raise sl.InputError(
                f"The input {name!r} has shape {values.shape}, but must have ({rows}, {size})."
            )
        tables[name] = values.reshape(len(values), size)
    if lacking := [name for name in shapes if name not in tables]:
        raise sl.InputError(f"The input {lacking[0]!r} is missing. Give it an array.")
    if len(lengths := {len(table) for table in tables.values()}) != 1:
        raise sl.InputError(f"The inputs have {sorted(lengths)} {rows}. Give each as many.")
    return tables


def run_network(
    network: Network, inputs: Mapping[str, Floats], target: str | sl.Target, seed: int
) -> tuple[History, sl.Cost]:
    """Spikes come as 0 and 1, and potentials as floats."""
    steps, count = len(next(iter(inputs.values()))), sum(network.sizes.values())
    sl.require_memory(9 * steps * count, f"{steps:,} steps of {count:,} neurons", "Run fewer.")
    history: History = dict(inputs)
    for name, population in network.populations.items():
        history[name] = np.zeros(
            (steps, population.size), np.int64 if population.spiking else float
        )
    ticks = noted[1] if (noted := placed(network)) else network.earliest_ticks()
    if ticks is not None and not network.real_link():
        real = [name for name in network.inputs if not np.isin(inputs[name], (0, 1)).all()]
        part = _Part(network, ticks, real, target, seed)
        part.run_all(history, steps)
        return history, part.machine.cost
    return history, sl.Cost.total(_run_apart(network, history, steps, target, seed))


class _Part:
    """A machine that is given the sources `real` as currents, since they are not its spikes."""

    def __init__(
        self,
        network: Network,
        ticks: Mapping[str, int],
        real: Sequence[str],
        target: str | sl.Target,
        seed: int,
    ) -> None:
        self._given: dict[str, Signal] = {}
        inner = {}
        for name, population in network.populations.items():
            shape, links = population.drive.shape, population.drive.links
            if given := {link: matrix for link, matrix in links.items() if link[0] in real}:
                self._given[name] = Signal(shape, given)
            own = Signal(shape, {link: m for link, m in links.items() if link not in given})
            inner[name] = _readable(replace(population, drive=own))
        forced = {name: shape for name, shape in network.inputs.items() if name not in real}
        self._network, self._made = network, lowered(Network(forced, inner), ticks)
        self._forced, self._last = list(forced), dict.fromkeys(inner, np.zeros(1))
        self.machine = sl.compile(self._made.circuit, target, seed=seed)
        if self._given and "currents" not in self.machine.target.features:
            raise sl.UnsupportedError(
                f"{self.machine.target.name} takes only spikes, but {next(iter(self._given))!r} "
                "is given real values. Give inputs of 0 and 1, or choose another target."
            )

    def run_all(self, history: History, steps: int) -> None:
        lag = max((self._made.ticks[name] for name in self._made.ids), default=0)
        width = sum(signal.size for signal in self._given.values())
        stride = max(1, _CURRENTS_AT_ONCE // width if width else steps + lag)
        for first in range(0, steps + lag, stride):
            self.run(history, steps, min(stride, steps + lag - first))

    def run(self, history: History, steps: int, ticks: int) -> None:
        """Run more ticks, and fill in the steps that they hold."""
        made, populations, now = self._made, self._network.populations, self.machine.tick
        spans = {
            name: (min(max(now - lag, 0), steps), min(max(now + ticks - lag, 0), steps))
            for name in made.ids
            for lag in [made.ticks[name]]
        }
        forced = [_events(made, n, history[n][slice(*spans[n])], spans[n][0]) for n in self._forced]
        currents = [
            _events(made, name, signal.evaluated(history, *spans[name]), spans[name][0])
            for name, signal in self._given.items()
        ]
        silent = [name for name, each in populations.items() if not each.spiking]
        watched = [made.ids[name] for name in silent]
        run = self.machine.run(
            ticks,
            spikes=_joined(forced)[:2] if forced else None,
            currents=_joined(currents) if currents else None,
            record=np.concatenate([np.empty(0, np.int64), *map(made.ids.get, populations)]),
            watch=sl.Watch(potentials=np.concatenate(watched)) if watched else None,
        )
        for name, population in populations.items():
            ids, lag, (first, end) = made.ids[name], made.ticks[name], spans[name]
            if population.spiking:
                step, place = run.spikes.ticks - lag, run.spikes.neurons - ids[0]
                mine = (step >= first) & (step < end) & (place >= 0) & (place < len(ids))
                history[name][step[mine], place[mine]] = 1
            elif first < end and run.traces is not None:
                rows = run.traces.potentials[first + lag - now : end + lag - now]
                history[name][first:end] = self._reached(
                    name, rows[:, np.isin(run.traces.neurons, ids)]
                )

    def _reached(self, name: str, after_leak: Floats) -> Floats:
        """Return the potentials before each tick's leak; see `_readable`."""
        kept = 1 - self._network.populations[name]["decay"]
        before = np.broadcast_to(self._last[name], (1, len(kept)))
        self._last[name] = after_leak[-1]
        changes = np.diff(after_leak, axis=0, prepend=before)
        return np.divide(after_leak, kept, out=changes, where=kept > 0)


def _readable(population: Population) -> Population:
    """A neuron that leaks all would show no potential, so it keeps all and shows a running sum."""
    if population.spiking:
        return population
    decay = np.where(population["decay"] == 1, 0.0, population["decay"])
    return replace(population, parameters={**population.parameters, "decay": decay})


def _events(made: Lowered, name: str, rows: NDArray[Any], first: int) -> tuple[Any, Any, Any]:
    steps, places = np.nonzero(rows)
    return steps + first + made.ticks[name], made.ids[name][places], rows[steps, places]


def _joined(events: Sequence[tuple[Any, Any, Any]]) -> tuple[Any, Any, Any]:
    ticks, neurons, values = map(np.concatenate, zip(*events, strict=True))
    return ticks, neurons, values


def _run_apart(
    network: Network, history: History, steps: int, target: str | sl.Target, seed: int
) -> list[sl.Cost]:
    """Give each population a machine, for links that no synapse can be. Loops go step by step."""
    loops, order, costs = nx.condensation(network.graph), network.order(), []
    for loop in nx.topological_sort(loops):
        names = [name for name in order if name in loops.nodes[loop]["members"]]
        parts, closed = [], len(names) > 1
        for name in names:
            population = network.populations[name]
            real = [s for s in population.drive.sources if s != name or not population.spiking]
            closed |= name in real
            parts.append(_Part(Network({}, {name: population}), {name: 0}, real, target, seed))
        for _ in range(steps if closed else 0):
            for part in parts:
                part.run(history, steps, 1)
        if parts and not closed:
            parts[0].run_all(history, steps)
        costs += [part.machine.cost for part in parts]
    return costs
