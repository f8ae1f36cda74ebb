"""What a run takes on its target."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from numbers import Integral, Real
from typing import Any, NamedTuple

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Ints
from spikeloom.core.support.display import html_table, with_prefix

_COUNTS = ("neurons", "synapses", "spikes", "synaptic_events", "ticks")
_AMOUNTS = ("time", "energy")
_UNITS = {"time": "s", "energy": "J", "power": "W"}


class BrickCost(NamedTuple):
    """One brick's neurons, the synapses that end on them, and their spikes where counted."""

    neurons: int
    synapses: int
    spikes: int | None


@dataclass(frozen=True)
class Cost:
    """Every figure is counted on `target`, except those that `estimated` names.

    `estimated` maps a figure's name to the source of the estimate. `energy` is in joules and `time`
    in seconds on the hardware, or None if the target has no model of it. `synaptic_events` counts
    each spike once for each synapse that it leaves by. `resources` holds the target's own figures,
    such as cores, cycles, or "power" in watts.
    """

    target: str
    neurons: int
    synapses: int
    spikes: int
    synaptic_events: int
    ticks: int
    energy: float | None = None
    _: KW_ONLY
    time: float | None = None
    resources: Mapping[str, float] = field(default_factory=dict)
    estimated: Mapping[str, str] = field(default_factory=dict)
    bricks: Mapping[str, BrickCost] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in self.resources.items():
            if not isinstance(value, Real):
                raise InputError(f"The resource {name!r} must be a number, not {value!r:.40}.")

    @classmethod
    def total(cls, costs: Iterable["Cost"], *, idle: "Cost | None" = None) -> "Cost":
        """Add up runs that follow each other. Fractional resources, such as power, are averaged.

        If they are all of one machine, give its cost before any run as `idle`. What that has, such
        as neurons and cores, then counts once.
        """
        runs = list(costs)
        if not runs:
            if idle is None:
                raise InputError("There are no costs to add up. Give some, or idle=.")
            return idle
        once = idle.figures() if idle else {}
        each = [(run.figures(), run.ticks) for run in runs]
        totals: dict[str, Any] = {}
        for name in dict.fromkeys(name for figures, _ in each for name in figures):
            values, ticks = zip(*((f[name], t) for f, t in each if name in f), strict=True)
            if name in _AMOUNTS or all(isinstance(value, Integral) for value in values):
                totals[name] = sum(values) - (len(values) - 1) * once.get(name, 0)
            else:
                totals[name] = float(f"{np.average(values, weights=np.maximum(ticks, 1)):.4g}")
        own = {name: totals.pop(name) for name in (*_COUNTS, *_AMOUNTS) if name in totals}
        estimated = {name: source for run in runs for name, source in run.estimated.items()}
        bricks = _brick_totals(runs, same_machine=idle is not None and idle.neurons > 0)
        return cls(runs[0].target, **own, resources=totals, estimated=estimated, bricks=bricks)

    def figures(self) -> dict[str, float]:
        """Return every figure that it has by name, the `resources` among them."""
        names = (*_COUNTS, *_AMOUNTS)
        own = {name: value for name in names if (value := getattr(self, name)) is not None}
        return {**own, **self.resources}

    @property
    def source(self) -> str:
        """Where the figures come from, in a sentence or a few."""
        return " ".join([f"Counted on {self.target}.", *estimates(self)])

    def __repr__(self) -> str:
        parts = [
            _amount(name, value) + " (estimated)" * (name in self.estimated)
            for name, value in self._in_order()
        ]
        return f"<Cost on {self.target}: {', '.join(parts)}>"

    def __str__(self) -> str:
        return f"{', '.join(_amount(*figure) for figure in self._in_order())}\n{self.source}"

    def _in_order(self) -> list[tuple[str, float]]:
        figures = self.figures()
        names = [*(k for k in figures if k not in _UNITS), *(k for k in _UNITS if k in figures)]
        return [(name, figures[name]) for name in names]

    def _repr_html_(self) -> str:
        return self._table("Cost")

    def _table(self, caption: str) -> str:
        rows = [
            ["figure", self.target],
            *([k.replace("_", " "), shown(k, v)] for k, v in self.figures().items()),
        ]
        return html_table(caption, rows, [self.source])


def _brick_totals(runs: list[Cost], *, same_machine: bool) -> dict[str, BrickCost]:
    bricks: dict[str, BrickCost] = {}
    for name, own in (item for run in runs for item in run.bricks.items()):
        neurons, synapses, spikes = bricks.get(name, (0, 0, 0))
        sizes = own[:2] if same_machine else (neurons + own.neurons, synapses + own.synapses)
        fired = None if spikes is None or own.spikes is None else spikes + own.spikes
        bricks[name] = BrickCost(*sizes, fired)
    return bricks


def _amount(name: str, value: float) -> str:
    """Figures are named in the plural, as in "cores" or "synapses_between_ranks"."""
    if name in _UNITS:
        return f"{name} {shown(name, value)}"
    words = name.replace("_", " ")
    if value == 1 and isinstance(value, Integral):
        words = re.sub(r"(?<=[a-z]{2}[a-rt-z])s\b", "", words, count=1)
    return f"{value:,} {words}"


def shown(name: str, value: float) -> str:
    return with_prefix(value, _UNITS[name]) if name in _UNITS else f"{value:,}"


def estimates(cost: Cost) -> list[str]:
    return [f"The {k.replace('_', ' ')} is estimated: {v}." for k, v in cost.estimated.items()]


class Sizes:
    """What a machine keeps of its circuit to count costs."""

    def __init__(self, circuit: Circuit) -> None:
        self._neurons, self._synapses = circuit.neuron_count, circuit.synapse_count
        self._bricks = labels = circuit.neurons.brick
        self._named: list[tuple[int, str, int, int]] = []
        if any(labels.values):
            neurons, synapses = (
                np.bincount(labels.index, weights, len(labels.values)).astype(int).tolist()
                for weights in (None, circuit.fan_in())
            )
            self._named = [
                (i, name, neurons[i], synapses[i])
                for i, name in enumerate(labels.values)
                if name and neurons[i]
            ]

    def cost(self, target: str, ticks: int, counts: Mapping[str, int], fired: Ints | None) -> Cost:
        """`fired` has each neuron's spikes, if they are known."""
        spikes = (
            None if fired is None or not self._named else np.bincount(self._bricks.index, fired)
        )
        bricks = {
            name: BrickCost(neurons, synapses, None if spikes is None else int(spikes[i]))
            for i, name, neurons, synapses in self._named
        }
        totals = counts["spikes"], counts["synaptic_events"], ticks
        return Cost(target, self._neurons, self._synapses, *totals, bricks=bricks)
