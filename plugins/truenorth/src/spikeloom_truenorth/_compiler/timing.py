"""Gives every synapse an axon of its own, and a delay in chip ticks that the chip can hold."""

from typing import NamedTuple, Self

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Bools, Ints, ceil_divide, largest, spread, starts
from spikeloom_truenorth._chip.limits import MAX_DELAY, MAX_WEIGHT, SIDE
from spikeloom_truenorth._compiler.findings import ELSEWHERE, Findings
from spikeloom_truenorth._compiler.network import NO_ORIGIN, Network, Role, Synapses
from spikeloom_truenorth._compiler.spelling import spell
from spikeloom_truenorth._compiler.splitting import Bursts

RELAY_SPACING = 13
"""This leaves at least 3 ticks after the last relay, for two levels of splitters."""


class Wires(NamedTuple):
    """The synapses of the shadow network. Each has the weight of its axon's `kind`.

    An axon holds one bit a tick, so wires that are alike in all else differ in `copy`.
    """

    pre: Ints
    post: Ints
    delay: Ints
    kind: Ints
    copy: Ints

    def take(self, rows: Array) -> Self:
        return type(self)(*(column[rows] for column in self))


def repeats(roles: Array) -> Bools:
    """Whether a neuron only repeats one axon, so that its own splitters can take its place."""
    return np.asarray((roles == Role.INPUT) | (roles == Role.RELAY))


def splitter_levels(fan_out: Ints, repeating: Bools) -> Ints:
    """Return the chip ticks that splitters add to each neuron's spikes."""
    return np.asarray((np.searchsorted(SIDE ** np.arange(4), fan_out) - repeating).clip(0))


def wire(
    network: Network, bursts: Bursts, outputs: Ints, most_neurons: int, findings: Findings
) -> tuple[Wires, int]:
    """Return the wires, and the chip ticks to each of the circuit's."""
    s, kind, copy = _spelt_out(network, bursts)
    frame = _frame(network, s, outputs)
    _set_clock_and_leaks(network, frame)
    _refuse_long_delays(network, s, frame, most_neurons, findings)
    return _relayed(network, Wires(s.pre, s.post, s.delay * frame + s.lag, kind, copy)), frame


def _spelt_out(network: Network, bursts: Bursts) -> tuple[Synapses, Ints, Ints]:
    network.merge_parallel()
    s = network.synapses
    weights, terms = spell(s.post, s.weight, len(network))
    weights[bursts.synapses.post, 0] = bursts.synapses.weight
    network.cells["weights"] = weights
    count = int(terms.sum(dtype=np.int64)) + len(bursts.copy)
    sl.require_memory(300 * count, f"Mapping {count:,} synapses of the chip")
    row, kind = np.nonzero(terms)
    term, copy = spread(terms[row, kind])
    joined = Synapses(*map(np.append, s.take(row[term]), bursts.synapses))
    return joined, np.append(kind[term], np.zeros_like(bursts.copy)), np.append(copy, bursts.copy)


def _frame(network: Network, s: Synapses, outputs: Ints) -> int:
    """Return the fewest chip ticks that leave every synapse time for its splitters."""
    fan_out = np.bincount(np.append(s.pre, outputs), minlength=len(network))
    latency = 1 + splitter_levels(fan_out, repeats(network.notes["role"]))
    timed = s.delay > 0
    needed = ceil_divide((latency[s.pre] - s.lag)[timed], s.delay[timed])
    return int(needed.max(initial=network.least_frame))


def _set_clock_and_leaks(network: Network, frame: int) -> None:
    clocks = (network.notes["role"] == Role.CLOCK) & (network.cells["leak"] > 0)
    network.set(clocks, threshold=frame, potential=frame - 1)
    ids = np.flatnonzero(network.notes["leak"] * 256 > frame)
    leak = network.notes["leak"][ids] / frame
    # A random leak of size x takes one step with chance (x + 1) / 256.
    size = np.where(leak < 1, np.rint(256 * leak) - 1, np.rint(leak)).clip(1, MAX_WEIGHT)
    network.set(ids, leak=-size, random_leak=leak < 1, reversal=True)
    # The chip leaks before it compares, and the circuit after.
    network.set(ids, threshold=(network.cells["threshold"][ids] - size * (leak >= 1)).clip(1))


def _refuse_long_delays(
    network: Network, s: Synapses, frame: int, most_neurons: int, findings: Findings
) -> None:
    longest = largest(s.pre, s.delay, len(network))
    relays = longest * (frame / RELAY_SPACING) * (longest * float(frame) > MAX_DELAY)
    if relays.sum() > most_neurons:
        origin = network.notes["origin"]
        findings.refuse(
            origin[(relays >= relays.max() / 2) & (origin != NO_ORIGIN)],
            f"delays of up to {longest.max():,} ticks need about {relays.sum():.3g} relays, as the "
            f"chip's end at {MAX_DELAY}, but the chips have {most_neurons:,} neurons. Use shorter "
            f"delays or a coarser coding, {ELSEWHERE}.",
        )
    findings.stop_if_refused()


def _relayed(network: Network, wires: Wires) -> Wires:
    """Give each sender one chain of relays, from which all its long synapses branch off."""
    hops = ceil_divide(wires.delay - MAX_DELAY, RELAY_SPACING).clip(0)
    lengths = largest(wires.pre, hops, len(network))
    sender, place = spread(lengths)
    first = len(network) + starts(lengths)
    relays = network.add(network.notes["origin"][sender], Role.RELAY, weights=[1, 0, 0, 0])
    zeros = np.zeros_like(relays)
    chains = Wires(np.where(place, relays - 1, sender), relays, zeros + RELAY_SPACING, zeros, zeros)
    pre = np.where(hops, first[wires.pre] + hops - 1, wires.pre)
    branches = wires._replace(pre=pre, delay=wires.delay - hops * RELAY_SPACING)
    return Wires(*map(np.append, branches, chains))
