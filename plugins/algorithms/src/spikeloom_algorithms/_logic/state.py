"""Bricks that remember from tick to tick."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import bits_of
from spikeloom_algorithms._logic.rasters import (
    NUMBERS_OR_RASTER,
    common_ticks,
    raster,
    ticks_last,
)
from spikeloom_algorithms._parts import Bits, Signal, Word, streams


class Register(parts.WiredBrick):
    """The `value` that was last stored, on each tick that `recall` fires, and else 0.

    On each tick `clear` first empties it, then `store` overwrites it, and then `recall` reads it.
    These three are rasters or streams that broadcast against a row of `value`, which is a raster,
    a stream, or numbers with one row for each tick. It begins empty.

    Growth: n w neurons, n w synapses and 3 ticks, for n lines of w bits; numbers take that many
    neurons and synapses for each row.
    """

    inputs = {"value": NUMBERS_OR_RASTER, **dict.fromkeys(["store", "recall", "clear"], sl.Raster)}

    def _wire(
        self, value: Word | Signal, store: Signal, recall: Signal, clear: Signal
    ) -> parts.Output:
        controls = store, recall, clear
        if not isinstance(value, Word):
            ticks = common_ticks(value, *controls)
            recalled = _register(value.bits, store.bits, recall.bits, clear.bits, ticks)
            return raster(recalled, value, *controls)
        ticks = common_ticks(*controls)
        if ticks is None or value.shape[:1] != (ticks,):
            raise sl.CodingError(
                f"value has shape {value.shape}, but needs a row for each tick of {store.coding}."
            )
        value = value.within(min(value.lowest, 0), max(value.highest, 0))
        rows = streams.in_turn(value.bits.moveaxis(0, -1))
        storing, recalling, clearing = (each.bits[..., None] for each in controls)
        recalled = streams.side_by_side(_register(rows, storing, recalling, clearing, ticks), ticks)
        return Word.of(recalled.moveaxis(-1, 0), value.lowest, value.highest, value.resolution)

    def function(self, value: Any, store: Any, recall: Any, clear: Any) -> Any:
        value, store, recall, clear = np.broadcast_arrays(*ticks_last(value, store, recall, clear))
        recalled, held = np.zeros_like(value), np.zeros(value.shape[:-1], value.dtype)
        for t in range(value.shape[-1]):
            held = np.where(store[..., t], value[..., t], np.where(clear[..., t], False, held))
            recalled[..., t] = np.where(recall[..., t], held, False)
        return np.moveaxis(recalled, -1, 0)


class Counter(parts.WiredBrick):
    """`np.sum(x, axis=0)` of a raster: each line's number of spikes, in binary.

    Growth: n log t neurons, n log t synapses and t + log t ticks, for n lines of t ticks.
    """

    inputs = {"x": sl.Raster}

    def _wire(self, x: Signal) -> Word:
        ticks, net = x.coding.ticks, x.bits.net
        if ticks is None:
            raise sl.CodingError("a stream has no total. Give it its ticks, or use RunningCounter.")
        # Given one more, a stage that holds a 1 fires. The highest goes first, ahead of any carry.
        stages = parts.join(
            [each[..., None] for each in _halvings(x.bits, max(1, ticks.bit_length()))]
        )
        probed = stages.later(ticks + 2 * np.arange(stages.shape[-1])[::-1])
        net.connect(net.one, probed)
        return Word.of(streams.both(probed, net.one), 0, ticks)

    def function(self, x: Any) -> Any:
        return np.sum(x, axis=0)


class RunningCounter(parts.WiredBrick):
    """`np.cumsum(x, axis=0)` of a raster or a stream, tick by tick, in `bits` binary digits.

    The port `count` has the digits along a new last axis, lowest first. The port `overflow` fires
    whenever the count starts again from 0.

    Growth: n w neurons, n w synapses and w ticks, for n lines and w bits.
    """

    inputs = {"x": sl.Raster}

    def __init__(self, bits: int) -> None:
        self.bits = whole_number(bits, "bits", 1)

    def _wire(self, x: Signal) -> dict[str, Signal]:
        carries = [x.bits, *_halvings(x.bits, self.bits)]
        chain = parts.join([each[..., None] for each in carries])
        changes = (1, chain[..., :-1]), (-2, chain[..., 1:])
        digits = streams.relay(*changes, looped=True, until=x.coding.ticks)
        return {"count": raster(digits, x), "overflow": raster(carries[-1], x)}

    def function(self, x: Any) -> Any:
        counts = np.cumsum(x, axis=0)
        digits = bits_of(counts, self.bits).astype(bool)
        return {"count": digits, "overflow": x & ~digits.any(axis=-1)}


def _register(value: Bits, store: Bits, recall: Bits, clear: Bits, ticks: int | None) -> Bits:
    """A 1 is either fresh or kept, and a kept one circles until it is wiped."""
    fresh, wipe = streams.both(value, store), streams.relay((1, store), (1, clear))
    kept = streams.meet((1, fresh.later(-1)), (-1, wipe), total=1, looped=True, until=ticks)
    return streams.meet((1, fresh), (1, kept), (1, recall), total=2)


def _halvings(stream: Bits, count: int) -> list[Bits]:
    """Return a chain of neurons that each pass on every second spike."""
    chain = [stream]
    for _ in range(count):
        chain.append(stream.net.neurons(stream.shape, tick=chain[-1].tick + 1, threshold=1))
        stream.net.connect(chain[-2], chain[-1])
    return chain[1:]
