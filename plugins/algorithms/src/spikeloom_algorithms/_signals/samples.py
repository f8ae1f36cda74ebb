"""A coding for streams of numbers, and its converters."""

from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._calls import numbers
from spikeloom_algorithms._converters.streams import BinaryToRaster, RasterToBinary

_Exact: TypeAlias = int | float | str | Fraction
_SAMPLED_TICKS = 24


class Samples(sl.Coding):
    """A signal of shape `(ticks, *shape)`: on each tick, the next sample's bits, as in `sl.Binary`.

    Without `ticks` it is a stream. Silence stands for 0, which the range must hold.

    >>> Samples(high=3).encode([2, 0, 3])
    Spikes(ticks=array([0, 2, 2]), neurons=array([1, 0, 1]))
    """

    name = "samples"

    def __init__(
        self,
        *,
        high: _Exact,
        low: _Exact = 0,
        shape: int | tuple[int, ...] = (),
        resolution: _Exact = 1,
        ticks: int | None = None,
    ) -> None:
        super().__init__(shape)
        self._each = sl.Binary(high=high, low=low, shape=shape, resolution=resolution)
        """The coding of one tick's sample."""
        self._ticks = sl.Raster(ticks=ticks).ticks
        if not self._each.lowest <= 0 <= self._each.highest:
            raise sl.CodingError(f"Samples from {low} to {high} cannot be silent. Include 0.")

    @property
    def neurons(self) -> int:
        return self._each.neurons

    @property
    def ticks(self) -> int | None:
        return self._ticks

    def settings(self) -> dict[str, Any]:
        return {**self._each.range(), "ticks": self.ticks}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> sl.Spikes:
        signal = numbers(values, "A signal")
        lines = self._all(len(np.atleast_1d(signal))).encode(signal).neurons
        return sl.Spikes.sorted(*np.divmod(lines, max(1, self.neurons)))

    def decode(self, spikes: sl.Spikes) -> Any:
        """A stream is decoded up to its last spike; `replace(ticks=...)` fixes the length."""
        whole = self._all(int(spikes.ticks.max(initial=-1)) + 1)
        sl.require_memory(32 * whole.elements, f"A signal of {whole.shape}", "Use fewer ticks.")
        return whole.decode(sl.Spikes.sorted(0, spikes.ticks * self.neurons + spikes.neurons))

    def sample(self, rng: np.random.Generator) -> Any:
        return self._all(_SAMPLED_TICKS).sample(rng)

    def _all(self, ticks_of_stream: int) -> sl.Binary:
        rows = ticks_of_stream if self.ticks is None else self.ticks
        return self._each.replace(shape=(rows, *self.shape))


class BinaryToSamples(sl.Converter):
    """The same array, with its first axis in time. The linker inserts it.

    Growth: b neurons, n b synapses and n ticks, for n samples of b bits.
    """

    inputs, gives = {"x": sl.Binary}, Samples

    def layout(self, x: sl.Binary) -> sl.Layout:
        if not x.shape:
            raise sl.CodingError("A single value is not a signal. Give its coding a shape.")
        each = x.replace(shape=x.shape[1:], low=min(x.low, 0), high=max(x.high, 0))
        out = Samples(**each.range(), ticks=x.shape[0])
        return sl.Layout(out, depth=1, neurons=out.neurons, synapses=x.neurons)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal[sl.Binary]) -> Ints:
        bits = sl.Binary(high=1, shape=(*x.coding.shape, x.coding.bits))
        return BinaryToRaster().build(circuit, sl.Terminal(bits, x.neurons))


class SamplesToBinary(sl.Converter):
    """The same array, all on one tick. The linker inserts it.

    Growth: n b neurons, 4 n b synapses and n ticks, for n samples of b bits.
    """

    inputs, gives = {"x": Samples}, sl.Binary

    def layout(self, x: Samples) -> sl.Layout:
        if x.ticks is None:
            raise sl.CodingError("A stream has no end. Give the samples their ticks.")
        out = x._each.replace(shape=(x.ticks, *x.shape))
        return sl.Layout(out, depth=x.ticks, neurons=out.neurons, synapses=4 * out.neurons)

    def build(self, circuit: sl.LocalCircuit, x: sl.Terminal[Samples]) -> Ints:
        bits = sl.Raster(ticks=x.coding.ticks, shape=x.coding.neurons)
        return RasterToBinary().build(circuit, sl.Terminal(bits, x.neurons))
