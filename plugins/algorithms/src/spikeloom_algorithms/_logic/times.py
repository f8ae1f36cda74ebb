"""Sums of spike times."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._parts import Signal


class AddTimes(parts.WiredBrick):
    """`a + b` for spike times, element by element. No spike, or `inf`, in either gives none.

    Each beat of a clock raises the output by one, and lowers it by one for each input that has yet
    to fire. So it first rises above zero on beat a + b.

    Growth: n neurons, n synapses and r ticks, for n values in a range of r steps.
    """

    inputs = dict.fromkeys("ab", sl.Latency)

    def _wire(self, a: Signal, b: Signal) -> Signal:
        require_one_clock(a.coding, b.coding)
        net, step = a.bits.net, a.coding.step
        coding = a.coding.replace(
            low=a.coding.low + b.coding.low,
            high=a.coding.high + b.coding.high,
            shape=parts.common_shape(a.bits.shape, b.bits.shape),
            finite=a.coding.finite and b.coding.finite,
        )
        clock = net.neurons((), tick=step)
        net.connect(net.one, clock, [1, -1], late=[0, coding.ticks])
        net.connect(clock, clock, late=step)
        out = net.neurons(coding.shape, tick=step + 2, reset=-coding.levels)
        net.connect(clock, out)
        for spikes in (a.bits, b.bits):
            waiting = net.neurons(spikes.shape, tick=step + 1)
            net.connect(clock, waiting)
            net.connect(spikes.later(step - 1), waiting, -coding.levels)
            net.connect(waiting, out, -1)
        return Signal(coding, out)

    def function(self, a: Any, b: Any) -> Any:
        return np.add(a, b)


def require_one_clock(*codings: sl.Latency) -> None:
    if len({(coding.step, coding.resolution) for coding in codings}) > 1:
        raise sl.CodingError(
            f"{' and '.join(map(str, codings))} differ in step or resolution. Give them the same, "
            "or use Convert(sl.Binary) and the arithmetic bricks."
        )
