"""The linker's third stage: one circuit, each stand-in replaced by the neuron that feeds it."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.tables import column, delay_type, distinct, frozen
from spikeloom.core.errors import LinkError
from spikeloom.core.programs.linker.building import Lines, Piece, build_piece
from spikeloom.core.programs.linker.planning import Plan
from spikeloom.core.programs.linker.steps import Wire
from spikeloom.core.support.arguments import MAX_TICK, Ints


def merge(
    plan: Plan,
    circuit: Circuit,
    inputs: Mapping[str, Ints],
    start: Callable[[], int],
    max_delay: int | None = None,
) -> dict[str, Lines]:
    """Add the plan's stages to `circuit`, fed by its neurons `inputs`, and return their outputs.

    `start` is called, if any stage needs it, for a neuron that fires as the inputs begin.
    """
    pieces = [build_piece(plan, stage) for stage in plan.stages]
    # All pieces' neurons, end to end. Each is a neuron of the circuit, or else points at another.
    first = np.cumsum([0] + [piece.circuit.neuron_count for piece in pieces])
    neuron = np.full(first[-1], -1)
    pointer, wait = np.full(first[-1], -1), np.zeros(first[-1], np.int64)

    def lines(wire: Wire) -> Lines:
        output = pieces[wire.step].outputs[wire.output]
        return Lines(first[wire.step] + output.neurons, output.waits)

    neuron[first[:-1]] = start() if any(map(_uses_start, pieces)) else -1
    for stage, piece, at in zip(plan.stages, pieces, first, strict=False):
        wait[at], line = stage.start, at + 1
        for wire in stage.arguments:
            source = lines(wire)
            span = slice(line, line := line + len(source.neurons))
            pointer[span] = source.neurons
            wait[span] = source.waits + (stage.start + stage.delay - plan.start(wire))
        if not stage.arguments:
            neuron[line : at + piece.stand_ins] = inputs[stage.name]
        own = piece.circuit.neurons.take(slice(piece.stand_ins, None))
        ids = circuit._append_neurons(own._within(stage.name))
        neuron[at + piece.stand_ins : at + piece.circuit.neuron_count] = ids
    _follow(pointer, wait, neuron)
    for stage, piece, at in zip(plan.stages, pieces, first, strict=False):
        span = slice(at, at + piece.circuit.neuron_count)
        _connect(circuit, piece, Lines(neuron[span], wait[span]), stage.name, max_delay)
        circuit._policies += [p._moved(neuron[span], stage.start) for p in piece.circuit.policies]
    outputs = {name: lines(wire) for name, wire in plan.outputs.items()}
    return {n: Lines(neuron[o.neurons], wait[o.neurons] + o.waits) for n, o in outputs.items()}


def relayed(circuit: Circuit, lines: Lines, brick: str, max_delay: int | None) -> Ints:
    """Return neurons that fire when the waits are over, through evenly staggered relays."""
    hops = -(-lines.waits // (max_delay or MAX_TICK))
    if not hops.any():
        return lines.neurons
    relays = circuit.add("lif", int(hops.sum(dtype=float)), threshold=0.0, brick=brick)
    line, last = np.repeat(np.arange(len(hops)), hops), np.cumsum(hops) - 1
    hop = np.arange(len(relays)) - (last - hops + 1)[line]
    even, extra = np.divmod(lines.waits[line], hops[line])
    sources = np.where(hop == 0, lines.neurons[line], relays - 1)
    circuit.connect(sources, relays, delay=even + (hop < extra))
    return np.where(hops > 0, relays[last], lines.neurons)


def _uses_start(piece: Piece) -> bool:
    senders = (distinct(piece.circuit.synapses.pre), *(o.neurons for o in piece.outputs.values()))
    return any(ids.min(initial=1) == piece.circuit.start for ids in senders)


def _follow(pointer: Ints, wait: Ints, neuron: Ints) -> None:
    """Give each stand-in the neuron at the end of its chain of pointers, and the total wait."""
    arrived = pointer < 0
    open_ = np.flatnonzero(~arrived)
    while len(open_):
        ahead = pointer[open_]
        done = arrived[ahead]
        if not done.any():
            raise LinkError("A feedback loop has no neuron in it. Put a brick that computes there.")
        wait[open_] += wait[ahead]
        neuron[open_], pointer[open_], arrived[open_] = neuron[ahead], pointer[ahead], done
        open_ = open_[~done]


def _connect(
    circuit: Circuit, piece: Piece, lines: Lines, name: str, max_delay: int | None
) -> None:
    """Add a piece's synapses. Waits fold into delays, except too long ones and ones that learn."""
    synapses = piece.circuit.synapses
    neurons, delay = lines.neurons.astype(np.int32), synapses.delay
    if len(synapses) and lines.waits.any():
        waits = lines.waits.copy()
        unfit = waits[synapses.pre] + delay > (max_delay or MAX_TICK)
        unfit[synapses.learning()] = True
        held = np.unique(synapses.pre[unfit])
        neurons[held] = relayed(circuit, Lines(lines.neurons[held], waits[held]), name, max_delay)
        waits[held] = 0
        delay = waits[synapses.pre] + delay
        delay = column(delay, delay.shape, delay_type(delay))
    pre, post = frozen(neurons.take(synapses.pre)), frozen(neurons.take(synapses.post))
    if max_delay and distinct(delay).max(initial=0) > max_delay:
        pre, delay = _tapped(circuit, pre, delay, name, max_delay)
    circuit._append_synapses(replace(synapses, pre=pre, post=post, delay=delay))


def _tapped(
    circuit: Circuit, pre: NDArray[Any], delay: NDArray[Any], brick: str, max_delay: int
) -> tuple[NDArray[Any], NDArray[Any]]:
    """Return sources and delays within the limit: long synapses tap a chain from their source."""
    hops = (delay.astype(np.int64) - 1) // max_delay
    sources, which = np.unique(pre, return_inverse=True)
    lengths = np.zeros(len(sources), np.int64)
    np.maximum.at(lengths, which, hops)
    ends = relayed(circuit, Lines(sources, lengths * max_delay), brick, max_delay)
    taps = np.where(hops > 0, (ends - lengths)[which] + hops, pre)
    rest = delay - hops * max_delay
    return frozen(taps.astype(np.int32)), column(rest, rest.shape, delay_type(rest))
