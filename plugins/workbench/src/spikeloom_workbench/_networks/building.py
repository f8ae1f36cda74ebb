"""Expands a plan into a circuit. All copies of a part, wiring or policy are made at once."""

import hashlib
from collections import Counter
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_workbench._networks.block import Block
from spikeloom_workbench._networks.checks import Floats, Ints
from spikeloom_workbench._networks.choosing import choose
from spikeloom_workbench._networks.grids import Texts, grid_points, indexed, joined
from spikeloom_workbench._networks.group import Group
from spikeloom_workbench._networks.origins import at_line, concerning
from spikeloom_workbench._networks.patterns import Ends
from spikeloom_workbench._networks.plans import Chosen, Order, Plan, Wiring, repeated
from spikeloom_workbench._networks.values import (
    Distribution,
    Proportional,
    SynapseValue,
    for_neurons,
)


class _Site(NamedTuple):
    """All copies of a plan, under a `label` that is empty or ends in a slash."""

    plan: Plan
    label: str
    first: int
    copies: int

    def ids(self, chosen: Chosen) -> Ints:
        """Return a row of ids for each copy."""
        within = choose(self.plan, chosen.paths).ids.ravel()
        within = within[within < chosen.among]  # "*" does not reach the parts placed since.
        return self.first + repeated(within, self.plan.leaves, np.arange(self.copies), self.copies)


def build(plan: Plan, seed: int) -> sl.Circuit:
    plan._size.checked()
    builder = _Builder(seed)
    builder.lay(plan, "", np.array([""], object), np.zeros((1, 3)))
    for block, ids in builder.blocks:
        for trigger, neurons, changes in block._policies:
            tiled = {name: np.tile(values, len(ids)) for name, values in changes.items()}
            builder.circuit.schedule(trigger, ids[:, neurons].ravel(), **tiled)
    for site in builder.sites:
        for order in site.plan.orders:
            with at_line(order.line), concerning(f"The policy for {order.neurons}"):
                builder.schedule(site, order)
    for site in builder.sites:
        for wiring in site.plan.wirings:
            what = f"Wiring {wiring.pre} to {wiring.post}"
            with at_line(wiring.line), concerning(what):
                builder.wire(site, wiring)
    circuit = builder.circuit
    circuit.inputs.update(plan.inputs)
    if plan.outputs:
        circuit.outputs.update(builder.alarms | plan.outputs)
        ends = [port.end for port in circuit.outputs.values()]
        circuit.tick_bound = None if None in ends else max(end or 0 for end in ends)
    return circuit


class _Builder:
    def __init__(self, seed: int) -> None:
        self.circuit = sl.Circuit()
        self.sites: list[_Site] = []
        """Inner ones first, so that an outer template's policy has the last word."""
        self.blocks: list[tuple[Block, Ints]] = []
        self.alarms: dict[str, sl.Terminal] = {}
        self._seed = seed
        self._draws: Counter[tuple[object, ...]] = Counter()

    def lay(self, plan: Plan, label: str, stems: Texts, origins: Floats) -> None:
        """Add the neurons of a copy of the plan for each stem of a name, and each origin."""
        site = _Site(plan, label, self.circuit.neuron_count, len(stems))
        for part in plan.parts.values():
            content, path = part.content, label + part.name
            places = _sums(origins, part.at + grid_points(part.grid, part.pitch))
            grid = part.grid + (content.shape if isinstance(content, Group) else ())
            names = indexed(stems + part.name, grid)
            with at_line(part.line):
                if isinstance(content, Group):
                    self._add_group(content, path, names, places)
                elif isinstance(content, Block):
                    self._add_block(content, path, names + "/", places)
                else:
                    self.lay(content, f"{path}/", names + "/", places)
        self.sites.append(site)

    def schedule(self, site: _Site, order: Order) -> None:
        ids = site.ids(order.neurons)
        changes = {
            name: for_neurons(
                name, value, self._rng(site.label, order.neurons.paths, name), *ids.shape
            )
            for name, value in order.changes.items()
        }
        self.circuit.schedule(order.trigger, ids.ravel(), **changes)

    def wire(self, site: _Site, wiring: Wiring) -> None:
        key = site.label, wiring.pre.paths, wiring.post.paths
        positions = self.circuit.neurons.positions
        assert positions is not None
        ends = Ends(site.ids(wiring.pre), site.ids(wiring.post), positions)
        pre, post = wiring.pattern._pairs(ends, self._rng(*key, "pairs"))
        shape = np.broadcast_shapes(pre.shape, post.shape)

        def values(value: SynapseValue, what: str) -> NDArray[Any]:
            if isinstance(value, Distribution):
                draw = value._draw_whole if what == "delay" else value._draw
                return draw(self._rng(*key, what), shape)
            if isinstance(value, Proportional):
                squares = sum(np.square(axis[pre] - axis[post]) for axis in positions.T)
                exact: Floats = value.offset + value.slope * np.sqrt(squares)
                return np.floor(exact + 0.5) if what == "delay" else exact
            return value

        columns = [pre, post, values(wiring.weight, "weight"), values(wiring.delay, "delay")]
        if not getattr(wiring.pattern, "loops", True):
            kept = pre != post
            columns = [np.broadcast_to(c, shape)[kept] if c.ndim else c for c in columns]
        if isinstance(wiring.delay, Proportional) and (least := columns[3].min(initial=1)) < 1:
            raise sl.InputError(
                f"{wiring.delay} gives a delay of {least:g}, but the least is 1. Raise its offset."
            )
        _require_within_bounds(columns[2], wiring)
        self.circuit.connect(*columns, rule=wiring.rule, **wiring.parameters)

    def _add_group(self, group: Group, label: str, names: Texts, origins: Floats) -> None:
        parameters = {
            name: for_neurons(
                name, value, self._rng(label, name), len(origins), group._size.neurons
            )
            for name, value in group._parameters.items()
        }
        positions = _sums(origins, group._points())
        self.circuit.add(
            group.model, len(names), names=names, positions=positions, brick=label, **parameters
        )

    def _add_block(self, block: Block, label: str, stems: Texts, origins: Floats) -> None:
        ids = self.circuit.include(
            _tiled(block._circuit, len(stems)),
            brick=label,
            names=joined(stems, block._names),
            positions=_sums(origins, block._positions),
        ).reshape(len(stems), -1)
        self.blocks.append((block, ids))
        for name, port in block._circuit.outputs.items():
            if isinstance(port.coding, sl.Alarm):
                for stem, own in zip(stems, ids, strict=True):
                    self.alarms[stem + name] = replace(port, neurons=own[port.neurons])

    def _rng(self, *key: object) -> np.random.Generator:
        """Each draw has a stream of its own, so that changing one leaves the others as they are."""
        self._draws[key] += 1
        digest = hashlib.sha256(ascii((self._seed, key, self._draws[key])).encode()).digest()
        return np.random.default_rng(int.from_bytes(digest))


def _require_within_bounds(weights: Floats, wiring: Wiring) -> None:
    """A machine would refuse them too, but could not name the line."""
    if wiring.rule is None or sl.installed().learning_rules[wiring.rule].step:
        return
    low, high = wiring.parameters.get("low", -np.inf), wiring.parameters.get("high", np.inf)
    if (outside := weights[(weights < low) | (weights > high)]).size:
        raise sl.InputError(
            f"A weight is {outside[0]:g}, outside the rule's bounds of {low:g} to {high:g}. "
            "Begin within them, or widen them."
        )


def _sums(origins: Floats, offsets: Floats) -> Floats:
    return (origins[:, None] + offsets).reshape(-1, 3)


def _tiled(circuit: sl.Circuit, copies: int) -> sl.Circuit:
    """Return copies side by side, made by doubling."""
    if copies == 1:
        return circuit
    half, tiled = _tiled(circuit, copies // 2), sl.Circuit()
    for piece in (half, half, circuit)[: 2 + copies % 2]:
        tiled.include(piece)
    return tiled
