"""Adds up the costs of networks that run one after another."""

from collections import Counter
from collections.abc import Sequence

import spikeloom as sl

_COUNTED = ("neurons", "synapses", "spikes", "synaptic_events", "ticks")


def total_cost(target: str, costs: Sequence[sl.Cost]) -> sl.Cost:
    resources: Counter[str] = Counter()
    bricks: dict[str, sl.BrickCost] = {}
    for cost in costs:
        resources.update(cost.resources)
        for name, own in cost.bricks.items():
            neurons, synapses, spikes = bricks.get(name, (0, 0, 0))
            spikes = None if spikes is None or own.spikes is None else spikes + own.spikes
            bricks[name] = sl.BrickCost(neurons + own.neurons, synapses + own.synapses, spikes)
    energies = [cost.energy for cost in costs if cost.energy is not None]
    return sl.Cost(
        target,
        **{name: sum(getattr(cost, name) for cost in costs) for name in _COUNTED},
        energy=sum(energies) if energies else None,
        resources=dict(resources),
        estimated={name: source for cost in costs for name, source in cost.estimated.items()},
        bricks=bricks,
    )
