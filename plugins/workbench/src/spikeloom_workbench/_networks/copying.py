"""Copies one circuit into another, with changes that `Circuit.include` does not offer."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

import spikeloom as sl
from spikeloom_workbench._networks.checks import Floats, Ints

START = "(start)"
"""The linker's label for the neuron that fires on tick 0, by which bricks take their time."""


def start_neurons(circuit: sl.Circuit) -> Ints:
    labels = circuit.neurons.brick
    starts = [(label or "").rpartition("/")[2] == START for label in labels.values]
    return np.flatnonzero(np.array(starts)[labels.index])


def copy_neurons(
    circuit: sl.Circuit,
    source: sl.Circuit,
    rows: Ints,
    *,
    parameters: Mapping[str, Floats] | None = None,
    labels: Mapping[str | None, str] | None = None,
) -> Ints:
    """Add some of the source's neurons, with other `parameters` or `labels`; return their ids."""
    first, neurons = circuit.neuron_count, source.neurons.take(rows)
    columns = {**neurons.parameters, **{name: v[rows] for name, v in (parameters or {}).items()}}
    kinds = neurons.model.index.astype(np.int64) << 32 | neurons.brick.index
    positions = neurons.positions
    if positions is not None and np.isnan(positions).any():
        positions = None
    for start, stop in pairwise(np.flatnonzero(np.diff(kinds, prepend=-1, append=-1)).tolist()):
        model, label = sl.installed().neuron_models[neurons.model[start]], neurons.brick[start]
        circuit.add(
            model.name,
            stop - start,
            names=None if neurons.names is None else neurons.names[start:stop],
            positions=None if positions is None else positions[start:stop],
            brick=(labels or {}).get(label, label),
            **{name: columns[name][start:stop] for name in model.parameters},
        )
    return np.arange(first, circuit.neuron_count)


def copy_synapses(circuit: sl.Circuit, source: sl.Circuit, ids: Ints) -> None:
    """Add the source's synapses, between the neurons that `ids` gives for its own."""
    synapses = source.synapses
    for rule in synapses.rule.used():
        part = synapses.take(synapses.rule.rows(rule))
        circuit.connect(
            ids[part.pre],
            ids[part.post],
            part.weight,
            part.delay,
            rule=rule.name if rule else None,
            **dict(rule.parameters if rule else ()),
        )


def copy_policies(circuit: sl.Circuit, source: sl.Circuit, ids: Ints) -> None:
    """Add the source's policies, except for the neurons whose entry in `ids` is negative."""
    for trigger, neurons, changes in source.policies:
        if (kept := ids[neurons] >= 0).any():
            values = {name: each[kept] for name, each in changes.items()}
            circuit.schedule(trigger, ids[neurons][kept], **values)
