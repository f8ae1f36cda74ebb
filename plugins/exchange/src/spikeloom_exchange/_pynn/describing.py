"""Recasts a circuit as cells that rest at 0 and reset to 0, which every PyNN backend has.

A bias, a first potential and a reset value all become synapses.
"""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import positive_number
from spikeloom_exchange._checks import Floats, refuse_neurons
from spikeloom_exchange._layers.lifting import at_rest, parameter_table
from spikeloom_exchange._layers.network import Population
from spikeloom_exchange._layers.onset import waiting
from spikeloom_exchange._layers.signals import Signal, Timer
from spikeloom_exchange._stored import stored_name, stored_ports

_MARGIN = 1e-9
_NEVER = 1e9  # A threshold that stands for inf, and is less than what forces a spike.
_NEGLIGIBLE = 1e-12
_LONGEST_CURRENT = 1000


def described(circuit: sl.Circuit, timestep: float) -> dict[str, Any]:
    """Return what `runtime.Network` takes, in a form that JSON can hold."""
    timestep, count = positive_number(timestep, "timestep"), circuit.neuron_count
    table = _table(circuit)
    lingers, synapses = 1 - table["synapse_decay"], circuit.synapses
    fed = np.bincount(synapses.post, minlength=count) > 0
    source = at_rest(table, np.zeros(count, bool)) & ~fed & (table["reset"] == 0)
    cells = waiting(Population("lif", {**table, "synapse_decay": 1.0}, Signal((count,))))
    ids, one = np.arange(count), np.ones(count)
    parts = [
        _spread(synapses.pre, synapses.post, synapses.weight, synapses.delay, lingers),
        _spread(one * (count + 1), ids, table["current"] * lingers, one, lingers),
        (one * count, ids, cells.drive.split(Timer.CLOCK)[1], one),
        (one * (count + 1), ids, cells.drive.split(Timer.START)[1], one),
        (ids, ids, cells["reset"], 1 + table["refractory"]),
    ]
    pre, post, weight, delay = map(np.concatenate, zip(*parts, strict=True))
    kept = weight != 0
    threshold = np.minimum(cells["threshold"], _NEVER)
    names = circuit.neurons.names
    return stored_ports(circuit) | {
        "timestep": timestep,
        "names": None if names is None else [stored_name(name) for name in names],
        "neurons": {
            "source": source.astype(int).tolist(),
            "threshold": (threshold + _margins(threshold, table["decay"], post, weight)).tolist(),
            "decay": table["decay"].tolist(),
            "refractory": table["refractory"].tolist(),
        },
        "synapses": {
            "pre": pre[kept].astype(int).tolist(),
            "post": post[kept].tolist(),
            "weight": weight[kept].tolist(),
            "delay": delay[kept].astype(int).tolist(),
        },
    }


def _table(circuit: sl.Circuit) -> dict[str, Floats]:
    if not circuit.neuron_count:
        raise sl.UnsupportedError("PyNN cannot hold an empty circuit. Add neurons.")
    table = parameter_table(circuit, "PyNN")
    sl.require_memory(300 * circuit.synapse_count, "A list of PyNN's connections")
    relu = np.isin(np.arange(circuit.neuron_count), circuit.neurons.model.rows("relu"))
    slow = (1 - table["synapse_decay"]) ** _LONGEST_CURRENT > _NEGLIGIBLE
    for wrong, feature in (
        (relu, "the model 'relu', which resets by subtraction"),
        (table["subtract"] > 0, "a reset by subtraction"),
        (table["floor"] > -np.inf, "a floor"),
        (slow, f"a synaptic current that lasts over {_LONGEST_CURRENT:,} ticks"),
    ):
        fault = f"has {feature}, and PyNN's standard cells cannot follow that"
        refuse_neurons(circuit, wrong, fault, "Use lif, or save it as .nir or .graphml.")
    return table


def _spread(pre: Any, post: Any, weight: Any, delay: Any, lingers: Floats) -> tuple[Any, ...]:
    """A synaptic current becomes a synapse for each tick on which some of it is left."""
    with np.errstate(divide="ignore"):
        ticks = 1 + (np.log(_NEGLIGIBLE) / np.log(lingers)).astype(np.int64)[post]
    sl.require_memory(300 * int(ticks.sum()), "A synapse for each tick of a synaptic current")
    rows = np.repeat(np.arange(len(post)), ticks)
    later = np.arange(len(rows)) - (np.cumsum(ticks) - ticks)[rows]
    return pre[rows], post[rows], weight[rows] * lingers[post[rows]] ** later, delay[rows] + later


def _margins(threshold: Floats, decay: Floats, post: Any, weight: Floats) -> Floats:
    """Backends fire at their threshold, and `lif` only above it, so it is raised a little.

    Where potentials stay on a grid, half a step of it is safe even in fixed point.
    """
    largest = np.zeros(len(threshold))
    np.maximum.at(largest, post, abs(weight))
    margins = _MARGIN * np.where(threshold > 0, threshold, np.where(largest > 0, largest, 1))
    for step in 2.0 ** np.arange(-12, 1):
        off = np.bincount(post, weight % step != 0, len(threshold)) + (threshold % step != 0)
        margins[(off == 0) & (decay % 1 == 0)] = step / 2
    return margins
