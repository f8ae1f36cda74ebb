"""Bricks that move values in time, copy them, or change their coding."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._logic.rasters import is_raster


class Delay(sl.Brick):
    """The same spikes, `ticks` later. It costs no neuron unless it feeds an output.

    A raster gains that many silent rows at its start. Other values stay as they are and only come
    later; the linker aligns branches by itself, so they never need it.

    Growth: no neurons and no synapses (n of each before an output) and `ticks` ticks, for n lines.
    """

    inputs = {"x": sl.Coding}

    def __init__(self, ticks: int) -> None:
        self.ticks = whole_number(ticks, "A delay")

    def layout(self, x: sl.Coding) -> sl.Layout:
        if not isinstance(x, sl.Raster):
            return sl.Layout(x, depth=self.ticks, neurons=0, synapses=0)
        longer = x if x.ticks is None else x.replace(ticks=x.ticks + self.ticks)
        return sl.Layout(longer, depth=0, neurons=0, synapses=0)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal) -> sl.Delayed:
        return sl.Delayed(x.neurons, self.ticks)

    def function(self, x: Any) -> Any:
        if not is_raster(x):
            return x
        return np.concatenate([np.zeros((self.ticks, *x.shape[1:]), bool), x])


class Repeat(sl.Brick):
    """`times` copies: of a raster one after the other, and of numbers along a new first axis.

    Growth: n neurons, n `times` synapses and one tick, for a raster of n lines. Numbers are free.
    """

    inputs = {"x": (sl.Raster, sl.NumberCoding, sl.Rate)}

    def __init__(self, times: int) -> None:
        self.times = whole_number(times, "The number of repeats", 1)

    def layout(self, x: sl.Coding) -> sl.Layout:
        if not isinstance(x, sl.Raster):
            return sl.Layout(
                x.replace(shape=(self.times, *x.shape)), depth=0, neurons=0, synapses=0
            )
        if x.ticks is None:
            raise sl.CodingError("A stream has no end to repeat from. Give the raster its ticks.")
        longer = x.replace(ticks=x.ticks * self.times)
        return sl.Layout(longer, depth=1, neurons=x.neurons, synapses=x.neurons * self.times)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal) -> Ints:
        if not isinstance(x.coding, sl.Raster):
            return np.tile(x.neurons, self.times)
        out = circuit.add("lif", x.coding.neurons, threshold=0)
        circuit.connect(
            x.neurons, out, delay=1 + np.arange(self.times)[:, None] * (x.coding.ticks or 0)
        )
        return out

    def function(self, x: Any) -> Any:
        copies = [x] * self.times
        return np.concatenate(copies) if is_raster(x) else np.stack(copies)


class Convert(sl.Brick):
    """The same values in another class of coding, such as `Convert(sl.Binary)`.

    Growth: that of the converters, for n values of b bits. Between Binary and Serial: up to n b
    neurons, 4 n b synapses and b ticks. Between Binary and Latency or Count: 3 n b neurons, 9 n b
    synapses and 2^b ticks. Between Binary and OneHot: up to n 2^b neurons, n b 2^b synapses and
    one tick.
    """

    def __init__(self, to: type[sl.Coding]) -> None:
        if not (isinstance(to, type) and issubclass(to, sl.Coding)):
            raise sl.InputError(f"Convert takes a class of coding, such as sl.Binary, not {to!r}.")
        self.inputs = {"x": to}

    def layout(self, x: sl.Coding) -> sl.Layout:
        return sl.Layout(x, depth=0, neurons=0, synapses=0)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal) -> Ints:
        return x.neurons

    def function(self, x: Any) -> Any:
        return x


class Cap(sl.Brick):
    """`np.minimum(x, limit)`. It turns `inf` into a number, which other codings can then carry.

    Growth: n neurons, 2 n synapses and one tick, for n values.
    """

    inputs = {"x": sl.Latency}

    def __init__(self, limit: float) -> None:
        self.limit = limit

    def layout(self, x: sl.Latency) -> sl.Layout:
        capped = x.replace(high=self.limit, finite=True)
        return sl.Layout(capped, depth=1, neurons=x.neurons, synapses=2 * x.neurons)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal[sl.Latency]) -> Ints:
        deadline = (x.coding.replace(high=self.limit).levels - 1) * x.coding.step
        first = circuit.add("lif", x.coding.neurons, threshold=0, reset=-1)
        circuit.connect(x.neurons, first)
        circuit.connect(circuit.start, first, delay=1 + deadline)
        return first

    def function(self, x: Any) -> Any:
        return np.minimum(x, self.limit)
