"""Splits neurons that one of the chip's cannot be, and keeps them exact.

An aggregator takes over the inputs. Where those need more than 256 axons, sub-neurons count them
and pass the counts on over a window of chip ticks. The neuron itself then only reads the
aggregator, once in each of the circuit's ticks.
"""

from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Bools, Ints, ceil_divide, grouped, spread, starts, totals
from spikeloom_truenorth._chip.description import idle_neurons
from spikeloom_truenorth._chip.limits import LINEAR, MAX_THRESHOLD, MAX_WEIGHT, SIDE
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings
from spikeloom_truenorth._compiler.modes import excitation, set_holding, set_memoryless
from spikeloom_truenorth._compiler.network import Memory, Network, Role, Synapses
from spikeloom_truenorth._compiler.randomness import unstrobe
from spikeloom_truenorth._compiler.spelling import spell

LONGEST_WINDOW = 16 * MAX_WEIGHT
_SHORTEST_WINDOW, _LONGEST_BURST = 4, 8


class Bursts(NamedTuple):
    """Synapses whose weight is a number of spikes, and a `copy` to tell parallel ones apart."""

    synapses: Synapses
    copy: Ints


def split(network: Network, findings: Findings) -> Bursts:
    """Return the sub-neurons' synapses, which are kept out of the network's."""
    network.merge_parallel()
    s, memory = network.synapses, network.notes["memory"].copy()
    wide = spell(s.post, s.weight, len(network)).axons(s.post) > SIDE
    resets = wide & (memory == Memory.RESETS)
    drained = resets & (network.cells["floor"] < MAX_THRESHOLD)
    latched, forgets = resets & ~drained, wide & (memory == Memory.FORGETS)
    has_coin = np.isin(np.arange(len(network)), np.flatnonzero(network.helper >= 0))
    findings.refuse(
        network.notes["origin"][wide & has_coin | latched & (network.cells["mask"] > 0)],
        f"its input needs more than {SIDE} axons, and a neuron cannot be split if it has p below "
        f"1, or a random threshold but no floor. Give it fewer inputs, raise the option bin_width, "
        f"{ELSEWHERE}.",
    )
    findings.stop_if_refused()
    _rest_at_threshold(network, np.flatnonzero(latched & (network.notes["leak"] == 0)))
    _reset_near_threshold(network, np.flatnonzero(latched & (network.notes["leak"] > 0)))
    _forget_by_taking_back(network, forgets)
    drains = _reset_by_draining(network, np.flatnonzero(drained))

    readers = np.flatnonzero(wide | (memory == Memory.HOLDS))
    aggregators = _add_aggregators(network, readers)
    drains = drains._replace(post=aggregators[drained[readers]])
    # Synapses undo the input of these, so a forced spike must leave it there.
    network.helper[(forgets | drained)[: len(network.helper)]] = -1
    bursts, window = _add_sub_neurons(network, aggregators[wide[readers]], drains, findings)
    _set_latches(network, readers[latched[readers]], window)
    samplers = readers[~latched[readers]]
    set_memoryless(network, samplers, np.full(len(samplers), 2))
    network.each_tick(samplers, 1)
    network.connect(aggregators, readers, 1, delay=0, lag=1)
    return bursts


def _reset_by_draining(network: Network, ids: Ints) -> Synapses:
    """After a spike, push a neuron down to its floor, and from there up to its reset.

    Return the synapses that push it down, which must act before any other of the next tick.
    """
    unstrobe(network, ids)
    cells = network.cells[ids]
    set_holding(network, ids)
    network.connect(ids, ids, cells["floor"], delay=1)
    depth = excitation(network)[ids] + cells["threshold"] + cells["mask"] + cells["floor"]
    return Synapses(ids, ids, -depth, np.ones_like(ids), -np.ones_like(ids))


def _rest_at_threshold(network: Network, ids: Ints) -> None:
    """Let a neuron reset to just below its threshold, and inhibit itself by the rest a tick later.

    Its inhibition will come first and its excitation last. Once it has fired, each further input
    fires it again, so it ends the window at its reset whatever came after the crossing.
    """
    drop = network.cells["threshold"][ids] - 1
    network.set(ids, threshold=1, potential=network.cells["potential"][ids] - drop)
    network.connect(ids, ids, -drop, delay=1)


def _reset_near_threshold(network: Network, ids: Ints) -> None:
    """Do likewise for a leaky neuron, whose 0 cannot move, with the highest reset that fits."""
    reset = 2 ** np.log2(network.cells["threshold"][ids], dtype=float).astype(np.int64) - 1
    network.set(ids, reset=reset)
    network.helper_value[ids] = reset
    network.connect(ids, ids, -reset, delay=1)


def _forget_by_taking_back(network: Network, chosen: Bools) -> None:
    ids, s = np.flatnonzero(chosen), network.synapses.take(chosen[network.synapses.post])
    threshold = network.cells["threshold"][ids] - network.cells["leak"][ids]
    network.set(ids, threshold=threshold, leak=0, floor=MAX_THRESHOLD)
    set_holding(network, ids)
    network.connect(s.pre, s.post, -s.weight, s.delay + 1, s.lag)


def _add_aggregators(network: Network, readers: Ints) -> Ints:
    """Move the readers' state and input to new neurons, one chip tick earlier."""
    aggregators = network.add(network.notes["origin"][readers], Role.AGGREGATOR)
    network.cells[aggregators], network.cells[readers] = network.cells[readers], idle_neurons(1)
    notes = network.notes
    notes["early"][aggregators] = notes["early"][readers] + 1
    notes["memory"][aggregators] = notes["memory"][readers]
    notes["leak"][aggregators], notes["leak"][readers] = notes["leak"][readers], 0
    network.need_frame(notes["early"][aggregators] + 1)

    successor = np.arange(len(network))
    successor[readers] = aggregators
    s = network.synapses
    post = successor[s.post]
    network.synapses = s._replace(post=post, lag=s.lag - (post != s.post))
    own = np.flatnonzero(readers < len(network.helper))
    network.helper[readers[own]] = aggregators[own]
    return aggregators


def _add_sub_neurons(
    network: Network, aggregators: Ints, drains: Synapses, findings: Findings
) -> tuple[Bursts, int]:
    """Each sub-neuron stands for one of its aggregator's four weights. Return the window too."""
    if not len(aggregators):
        return Bursts(network.synapses.take(aggregators), aggregators), 0
    network.merge_parallel()
    moved = np.isin(network.synapses.post, aggregators)
    s, network.synapses = network.synapses.take(moved), network.synapses.take(~moved)
    draining = np.arange(len(s.pre) + len(drains.pre)) >= len(s.pre)
    s = Synapses(*map(np.append, s, drains))
    weights, terms = spell(s.post, s.weight, len(network))
    row, kind = np.nonzero(terms)
    parts = ceil_divide(terms[row, kind], _LONGEST_BURST)
    sl.require_memory(400 * int(parts.sum(dtype=np.int64)), "Splitting the widest neurons")
    term, copy = spread(parts)
    row, kind = row[term], kind[term]
    burst = np.minimum(terms[row, kind] - copy * _LONGEST_BURST, _LONGEST_BURST)

    group, firsts = grouped(s.post[row], kind, burst, draining[row])
    owner, size = s.post[row[firsts]], np.bincount(group)
    window = _window(network, owner, size, burst[firsts], findings)
    room = np.minimum(window // burst[firsts], SIDE)
    subs_each, order = ceil_divide(size, room), np.argsort(group, kind="stable")
    sub = np.empty(len(group), np.int64)
    sub[order] = starts(subs_each)[group[order]] + spread(size)[1] // room[group[order]]
    first = grouped(sub)[1]
    post, weight = s.post[row[first]], weights[s.post[row[first]], kind[first]]

    # A floor must see the excitation first, and a reset the inhibition.
    leads = np.where(network.notes["memory"][post] == Memory.RESETS, weight < 0, weight > 0)
    ordered = (network.notes["memory"][post] == Memory.RESETS) | (
        network.cells["floor"][post] < MAX_THRESHOLD
    )
    leads &= ordered & (totals(post, ~leads, len(network))[post] > 0)
    lead = window * np.where(draining[row[first]], 3, 1 + leads)
    network.need_frame(lead + network.notes["early"][post] + 1)

    # Sub-neurons with the same senders are numbered together, so that they can share axons.
    rank = np.empty(len(first), np.int64)
    rank[by_sender := np.lexsort((s.pre[row[first]], lead))] = np.arange(len(first))
    ids = network.add(network.notes["origin"][post[by_sender]], Role.SUB_NEURON, reset_mode=LINEAR)
    network.connect(ids[rank], post, weight, delay=0, lag=1)
    inputs = Synapses(s.pre[row], ids[rank][sub], burst, s.delay[row], s.lag[row] - lead[sub])
    return Bursts(inputs, copy), window


def _window(network: Network, owner: Ints, size: Ints, burst: Ints, findings: Findings) -> int:
    """Return about the fewest chip ticks in which 256 sub-neurons can pass on every input."""
    window = max(_SHORTEST_WINDOW, int(burst.max()))
    while True:
        subs = ceil_divide(size, np.minimum(window // burst, SIDE))
        crowded = totals(owner, subs, len(network)) > SIDE
        if not crowded.any() or window == LONGEST_WINDOW:
            break
        window = min(window + 1 + window // 16, LONGEST_WINDOW)
    findings.refuse(
        network.notes["origin"][crowded],
        f"its input needs more than {SIDE} sub-neurons of {SIDE} axons each. Give it fewer inputs, "
        f"lower the option weight_bits, {ELSEWHERE}.",
    )
    findings.stop_if_refused()
    return window


def _set_latches(network: Network, ids: Ints, window: int) -> None:
    """A latch counts spikes, and fires at the clock's lift if it has any."""
    lift = window if window <= MAX_WEIGHT else ceil_divide(window, MAX_WEIGHT) * MAX_WEIGHT
    network.set(ids, threshold=lift + 1, floor=0)
    network.each_tick(ids, lift)
    network.each_tick(ids, -lift, lag=1)
