"""Puts neurons on cores, with relays for long delays and dendrites for many inputs.

The chip's neurons are the circuit's, then the relays, then the dendrites. Its synapses are the
circuit's, then one into each relay.
"""

from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Ints, largest, ranks, starts
from spikeloom_digital_rtl._compiler.words import TO_AXON, TO_CURRENT, TO_FORCE
from spikeloom_digital_rtl._hardware import MOST_CORES, MOST_RELAYS, MOST_ROUTES, Hardware
from spikeloom_digital_rtl._model.kernel import fill_cores


class Routes(NamedTuple):
    """Sorted by source. The `target` is an axon or a neuron, according to the `kind`."""

    source: Ints
    kind: Ints
    target: Ints
    delay: Ints


class Plan(NamedTuple):
    """What the compiler chooses. The rest of a Placement follows from it."""

    owner: Ints
    """The soma of each neuron."""
    core: Ints
    receiver: Ints
    """The neuron that holds each synapse."""
    axon: Ints
    """Each synapse's axon. Axons are numbered core after core."""
    axon_source: Ints
    axon_delay: Ints


def plan_of(circuit: sl.Circuit, rules: Ints, hardware: Hardware) -> Plan:
    """`rules` has the number of each of the circuit's synapses' rule, or -1."""
    size = 250 * circuit.synapse_count + 1000 * circuit.neuron_count
    sl.require_memory(size, "Placing the circuit on cores")
    pre, post, delay = _with_relays(circuit, hardware.delays)
    relays = len(pre) - circuit.synapse_count

    # A line is what an axon carries: a source at a delay, once for each parallel synapse.
    line = _numbered(pre * hardware.delays + delay - 1)
    copy = ranks(post * len(line) + line)
    line = _numbered(line * (copy.max(initial=0) + 1) + copy)

    rule = np.append(rules, np.full(relays, -1))
    receiver, owner = _split(post, line, rule, circuit.neuron_count + relays, hardware.axons)
    core = _fill(receiver, owner, line, hardware)
    axon = _numbered(core[receiver] * len(line) + line)
    example = np.empty(axon.max(initial=-1) + 1, np.int64)
    example[axon] = np.arange(len(line))
    return Plan(owner, core, receiver, axon, pre[example], delay[example])


class Placement:
    def __init__(self, circuit: sl.Circuit, rules: Ints, plan: Plan) -> None:
        self.plan = plan
        self.owner, self.core, self.receiver, self.axon = plan[:4]
        self.relays = len(self.axon) - circuit.synapse_count
        self.somas, self.neurons = circuit.neuron_count + self.relays, len(self.owner)
        self.cores = int(self.core.max(initial=0)) + 1
        self.synapse_rule = np.append(rules, np.full(self.relays, -1))
        self.rule: Ints = largest(self.receiver, self.synapse_rule, self.neurons, -1)
        self.slot = np.roll(ranks(np.roll(self.core, -self.somas)), self.somas)
        """Each neuron's number within its core, where the dendrites come first."""
        self.axon_core = np.zeros(len(plan.axon_source), np.int64)
        self.axon_core[self.axon] = self.core[self.receiver]
        self.axon_slot = ranks(self.axon_core)
        self.routes = self._routes(plan.axon_source, plan.axon_delay)
        if self.cores > MOST_CORES or len(self.routes.source) > MOST_ROUTES:
            raise sl.UnsupportedError(
                f"It needs {self.cores:,} cores and {len(self.routes.source):,} routes, but a chip "
                f"has at most {MOST_CORES:,} and {MOST_ROUTES:,}. Make it smaller."
            )

    def _routes(self, sources: Ints, delays: Ints) -> Routes:
        dendrites = np.arange(self.somas, self.neurons)
        taught = dendrites[self.rule[dendrites] >= 0]
        kinds = (
            (sources, TO_AXON, np.arange(len(sources)), delays),
            (self.owner[taught], TO_FORCE, taught, 0),
            (dendrites, TO_CURRENT, self.owner[dendrites], 0),
        )
        table = np.hstack([np.array(np.broadcast_arrays(*each), np.int64) for each in kinds])
        return Routes(*table[:, np.argsort(table[0], kind="stable")])


def _split(post: Ints, line: Ints, rule: Ints, somas: int, axons: int) -> tuple[Ints, Ints]:
    """Cut each neuron's synapses into pieces that fit a core and have at most one rule."""
    group = np.where(rule < 0, largest(post, rule, somas, 0)[post], rule)
    group = post * (group.max(initial=0) + 1) + group
    order = np.lexsort((line, group))
    begins = ranks(group[order]) % axons == 0
    owners = post[order][begins]
    extra = ranks(owners) > 0
    holders = np.where(extra, somas - 1 + np.cumsum(extra), owners)
    receiver = np.empty(len(post), np.int64)
    receiver[order] = holders[np.cumsum(begins) - 1]
    return receiver, np.append(np.arange(somas), owners[extra])


def _fill(receiver: Ints, owner: Ints, line: Ints, hardware: Hardware) -> Ints:
    first = starts(receiver, len(owner))
    # Like pieces of different neurons tend to share lines, and large ones would close cores.
    order = np.lexsort((np.diff(first) > hardware.axons // 2, ranks(owner)))
    lines = line[np.argsort(receiver, kind="stable")]
    return fill_cores(order, first, lines, len(line), hardware.neurons, hardware.axons)


def _numbered(keys: Ints) -> Ints:
    return np.unique(keys, return_inverse=True)[1].astype(np.int64)


def _with_relays(circuit: sl.Circuit, longest: int) -> tuple[Ints, Ints, Ints]:
    """Give each source one chain of relays, each of which repeats it `longest` ticks later."""
    synapses, count = circuit.synapses, circuit.neuron_count
    pre, post, delay = (a.astype(np.int64) for a in (synapses.pre, synapses.post, synapses.delay))
    hops = (delay - 1) // longest
    chains = largest(pre, hops, count, 0)
    if (total := chains.sum(dtype=float)) > MOST_RELAYS:
        worst = int(np.argmax(delay))
        raise sl.UnsupportedError(
            f"An axon holds a spike for at most {longest:,} ticks, so delays such as the "
            f"{delay[worst]:,} into {circuit.describe(int(post[worst]))} need {total:,.0f} relays, "
            f"and the limit is {MOST_RELAYS:,}. Use shorter delays, or lengths with fewer digits."
        )
    sl.require_memory(1250 * int(total), f"Placing {total:,.0f} relays", "Use shorter delays.")
    first, relays = count + np.cumsum(chains) - chains, count + np.arange(int(total))
    sources = np.repeat(np.arange(count), chains)
    return (
        np.append(
            np.where(hops > 0, first[pre] + hops - 1, pre),
            np.where(relays == first[sources], sources, relays - 1),
        ),
        np.append(post, relays),
        np.append(delay - hops * longest, np.full(len(relays), longest)),
    )
