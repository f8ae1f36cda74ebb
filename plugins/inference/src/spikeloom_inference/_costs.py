"""Adds up the costs of networks that run one after another."""

from collections.abc import Sequence
from numbers import Integral

import spikeloom as sl

_COUNTED = ("neurons", "synapses", "spikes", "synaptic_events", "ticks")


def total_cost(target: str, costs: Sequence[sl.Cost]) -> sl.Cost:
    """Whole figures add up. A target's others, such as power and fill, are averaged over time."""
    bricks: dict[str, sl.BrickCost] = {}
    for cost in costs:
        for name, own in cost.bricks.items():
            neurons, synapses, spikes = bricks.get(name, (0, 0, 0))
            spikes = None if spikes is None or own.spikes is None else spikes + own.spikes
            bricks[name] = sl.BrickCost(neurons + own.neurons, synapses + own.synapses, spikes)
    resources = dict.fromkeys(name for cost in costs for name in cost.resources)
    energies = [cost.energy for cost in costs if cost.energy is not None]
    times = [cost.time for cost in costs if cost.time is not None]
    return sl.Cost(
        target,
        **{name: sum(getattr(cost, name) for cost in costs) for name in _COUNTED},
        energy=sum(energies) if energies else None,
        time=sum(times) if times else None,
        resources={name: _resource(name, costs) for name in resources},
        estimated={name: source for cost in costs for name, source in cost.estimated.items()},
        bricks=bricks,
    )


def _resource(name: str, costs: Sequence[sl.Cost]) -> float:
    figures = [(cost.resources[name], cost.ticks) for cost in costs if name in cost.resources]
    if all(isinstance(value, Integral) for value, _ in figures):
        return sum(value for value, _ in figures)
    duration = sum(ticks for _, ticks in figures) or 1
    return float(f"{sum(value * ticks for value, ticks in figures) / duration:.4g}")
