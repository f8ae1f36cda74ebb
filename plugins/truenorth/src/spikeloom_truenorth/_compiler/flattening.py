"""The second pass: each brick's neurons in blocks that fit a core, with their splitters."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from spikeloom_truenorth._arrays import Array, Bools, Ints, grouped, spread, starts
from spikeloom_truenorth._chip.description import idle_neurons
from spikeloom_truenorth._chip.limits import MAX_DELAY, SIDE
from spikeloom_truenorth._compiler.network import Role
from spikeloom_truenorth._compiler.shadow import Shadow
from spikeloom_truenorth._compiler.timing import Wires, repeats, splitter_levels
from spikeloom_truenorth._kernels.layout import fill_blocks

NOWHERE = -1
_WELL_SHARED = 4  # wires to an axon


@dataclass(frozen=True, eq=False)
class Blocks:
    """Groups of axons and neurons that must lie on one core. Both are numbered block by block.

    Each block is of one `corelet`. A neuron's `target` is an axon or NOWHERE, and `serves` is its
    neuron of the shadow network.
    """

    corelet: Ints
    axon_counts: Ints
    neuron_counts: Ints
    order: Ints
    """Blocks that exchange spikes come close together in this."""
    axon_types: Ints
    cells: Array
    target: Ints
    roles: Array
    serves: Ints
    synapse_axon: Ints
    synapse_neuron: Ints


class Flat(NamedTuple):
    """The blocks, each shadow neuron's neuron and input axon, and each output's extra ticks."""

    blocks: Blocks
    neuron_of: Ints
    axon_of: Ints
    output_latency: Ints


class _Routes(NamedTuple):
    """Spikes to be sent to an `axon`, or to an `output`, whose delay is only counted down."""

    sender: Ints
    axon: Ints
    output: Ints
    delay: Ints

    def take(self, rows: Array) -> Self:
        return type(self)(*(column[rows] for column in self))


def flatten(shadow: Shadow) -> Flat:
    network, wires, corelet = shadow._network, shadow._wires, shadow._brick_of
    repeating = repeats(network.notes["role"])
    working = np.flatnonzero(~repeating)
    working = working[np.argsort(corelet[working], kind="stable")]
    place = np.full(len(network), -1)
    place[working] = np.arange(len(working))
    rows = np.flatnonzero(place[wires.post] >= 0)
    inner = wires.take(rows[np.argsort(place[wires.post[rows]], kind="stable")])
    block, axon = _fill(inner, place[inner.post], corelet[working])
    wire_of = np.zeros(axon.max(initial=-1) + 1, np.int64)
    wire_of[axon] = np.arange(len(axon))
    axon_block = block[place[inner.post[wire_of]]]

    # Each repeating neuron is a fan: one axon, and a splitter for each of its routes.
    axon_of = np.where(repeating, len(wire_of) + np.cumsum(repeating) - 1, -1)
    routes = _routes(shadow, inner.take(wire_of), wires.take(repeating[wires.post]), axon_of)
    routes, axon_of, serves = _with_fans(routes, axon_of, len(wire_of) + int(repeating.sum()))
    fans, fanned = np.flatnonzero(axon_of >= 0), axon_of[routes.sender] >= 0
    direct, split = routes.take(~fanned), routes.take(fanned)
    widths = np.bincount(split.sender, minlength=len(serves))[fans]
    neuron_of = np.append(place, np.zeros(len(serves) - len(place), np.int64))
    neuron_of[fans] = len(working) + starts(widths)

    splitters = len(working) + np.arange(len(split.sender))
    cells = np.append(network.cells[working], idle_neurons(len(splitters)))
    cells["weights"][splitters, 0] = 1
    target, latency = np.full(len(cells), NOWHERE), np.zeros(len(shadow._outputs), np.int64)
    for neurons, own in ((place[direct.sender], direct), (splitters, split)):
        target[neurons], cells["output"][neurons] = own.axon, own.output
        cells["delay"][neurons] = np.where(own.axon >= 0, own.delay, 1)
        latency[own.output[own.output >= 0]] = MAX_DELAY - own.delay[own.output >= 0]
    roles = np.append(network.notes["role"], np.full(len(serves) - len(place), Role.SPLITTER))

    count = block.max(initial=-1) + 1
    home = np.append(block, count)[np.append(place, -1)[network.notes["origin"][serves[fans]]]]
    reached = np.append(axon_block, count)[split.axon[starts(widths)].clip(-1, len(axon_block))]
    blocks = Blocks(
        corelet=np.append(corelet[working][starts(np.bincount(block))], corelet[serves[fans]]),
        axon_counts=np.append(np.bincount(axon_block, minlength=count), np.ones_like(fans)),
        neuron_counts=np.append(np.bincount(block), widths),
        order=np.append(np.arange(count), np.where(home < count, home, reached)),
        axon_types=np.append(inner.kind[wire_of], np.zeros_like(fans)),
        cells=cells,
        target=target,
        roles=roles[np.append(working, split.sender)].astype(np.int8),
        serves=np.append(working, serves[split.sender]),
        synapse_axon=np.append(axon, axon_of[split.sender]),
        synapse_neuron=np.append(place[inner.post], splitters),
    )
    return Flat(blocks, neuron_of[: len(place)], axon_of[: len(place)], latency)


def _fill(wires: Wires, reader: Ints, corelet: Ints) -> tuple[Ints, Ints]:
    """Return each reader's block and each wire's axon. Equal wires into a block share an axon."""
    signal, firsts = grouped(wires.pre, wires.delay, wires.kind, wires.copy)
    first = np.append(0, np.cumsum(np.bincount(reader, minlength=len(corelet))))
    most = SIDE
    if len(signal) < _WELL_SHARED * len(firsts):
        # Such blocks run out of axons long before neurons. Leave some, for splitters to fill up.
        fans = int(np.count_nonzero(np.bincount(wires.pre[firsts]) > 1))
        most = SIDE * len(firsts) // (len(firsts) + fans)
    return fill_blocks(first, signal, corelet, len(firsts), most)


def _routes(shadow: Shadow, to_blocks: Wires, to_relays: Wires, axon_of: Ints) -> _Routes:
    """An input that feeds nothing gets a route to nowhere, so that it has a neuron to watch."""
    senders = np.concatenate([to_blocks.pre, to_relays.pre, shadow._outputs])
    unused: Bools = (axon_of >= 0) & (np.bincount(senders, minlength=len(axon_of)) == 0)
    senders = np.append(senders, np.flatnonzero(unused))
    axons = np.append(np.arange(len(to_blocks.pre)), axon_of[to_relays.post])
    routes = _Routes(senders, *(np.full(len(senders), v) for v in (NOWHERE, -1, MAX_DELAY)))
    routes.axon[: len(axons)] = axons
    routes.delay[: len(axons)] = np.append(to_blocks.delay, to_relays.delay)
    routes.output[len(axons) :][: len(shadow._outputs)] = np.arange(len(shadow._outputs))
    return routes


def _with_fans(routes: _Routes, axon_of: Ints, axons: int) -> tuple[_Routes, Ints, Ints]:
    """Put fans behind every sender that has too many routes, and take their ticks off the delays.

    Return the routes by sender, each sender's own axon, and the shadow neuron that it repeats.
    """
    serves = np.arange(len(axon_of))
    levels = splitter_levels(np.bincount(routes.sender, minlength=len(axon_of)), axon_of >= 0)
    routes = routes._replace(delay=routes.delay - levels[routes.sender])
    while True:
        routes = routes.take(np.argsort(routes.sender, kind="stable"))
        counts = np.bincount(routes.sender, minlength=len(axon_of))
        crowded = counts > np.where(axon_of >= 0, SIDE, 1)
        if not crowded.any():
            return routes, axon_of, serves
        fans_each = np.where(crowded, -(-counts // SIDE), 0)
        parents, moved = spread(fans_each)[0], crowded[routes.sender]
        fan = len(axon_of) + starts(fans_each)[routes.sender] + spread(counts)[1] // SIDE
        new = axons + np.arange(len(parents))
        kept = routes._replace(sender=np.where(moved, fan, routes.sender))
        feeding = _Routes(parents, new, np.full(len(new), -1), np.ones_like(new))
        routes = _Routes(*map(np.append, kept, feeding))
        axon_of, serves = np.append(axon_of, new), np.append(serves, serves[parents])
        axons += len(new)
