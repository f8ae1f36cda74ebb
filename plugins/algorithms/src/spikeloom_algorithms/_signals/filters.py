"""Filters on streams of spikes or numbers, which take a sample on every tick."""

import math
from fractions import Fraction
from numbers import Real
from typing import Any, ClassVar

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._calls import Resolution, numbers, quantise
from spikeloom_algorithms._parts import Along, Bits, Signal, WiredBrick, Word, dense_product
from spikeloom_algorithms._signals.pipeline import Pipeline
from spikeloom_algorithms._signals.samples import Samples
from spikeloom_algorithms._signals.sliding import plain_convolution

DEFAULT_LENGTH = 31
DEFAULT_TAP_RESOLUTION = 2**-16
_LARGEST_WEIGHT = 32


class Filter(WiredBrick):
    """`scipy.signal.lfilter(taps, 1, x, axis=0)`, exact for the `taps` in steps of `resolution`.

    It takes a `Raster` or `Samples`, with or without end, and gives `Samples`. With a `threshold`
    it gives a `Raster` instead, which fires wherever the result is at least that. Its neurons have
    `decay=1`, since they take a new sample on every tick.

    Growth: 0.4 k b d neurons, 7 k b d synapses and about 20 ticks, for k taps of d signed binary
    digits and samples of b bits, however long the stream. A raster, a threshold and taps of up to
    32 steps take one neuron a line.
    """

    inputs = {"x": (sl.Raster, Samples)}

    def __init__(
        self, taps: Any, *, resolution: Resolution = None, threshold: float | None = None
    ) -> None:
        self._levels, self.resolution = quantise(taps, "taps", resolution)
        if self._levels.ndim != 1 or not self._levels.size:
            raise sl.InputError(f"taps must be a vector of at least one number, not {taps!r:.60}.")
        if threshold is not None and numbers(threshold, "threshold").ndim:
            raise sl.InputError(f"threshold must be a single number, not {threshold!r:.60}.")
        self.threshold = None if threshold is None else Fraction(str(np.asarray(threshold) + 0))

    @property
    def taps(self) -> Any:
        """The taps as the circuit has them, after rounding."""
        return self._levels * float(self.resolution)

    def _wire(self, x: Signal) -> Signal:
        shape, ticks = x.coding.shape, x.coding.ticks
        each = x.coding._each if isinstance(x.coding, Samples) else sl.Binary(high=1)
        net = Pipeline(x.bits.net, ticks)
        history = net.history(x.bits.reshape(*shape, each.bits), len(self._levels))
        step = each.resolution * self.resolution
        recent = Word.of(history, each.lowest, each.highest, step).moveaxis(0, -1)
        if self.threshold is not None:
            reached = self._reaches(recent, math.ceil(self.threshold / step))
            return Signal(sl.Raster(ticks=ticks, shape=shape), reached)
        y = dense_product(recent, self._levels[:, None])[..., 0]
        # The response outlasts a signal that ends, but the clock does not.
        bits = y.bits if ticks is None else y.bits & net.one
        return Signal(Samples(**y.coding.range(), ticks=ticks), bits)

    def function(self, x: Any) -> Any:
        rows = np.moveaxis(x, 0, -1)
        if len(x):
            rows = plain_convolution(rows, self._levels, "full", 1)[..., : len(x)]
        sums, (top, bottom) = np.moveaxis(rows, -1, 0), self.resolution.as_integer_ratio()
        if self.threshold is not None:
            return sums >= self.threshold / self.resolution
        return sums * top if bottom == 1 else sums * top / bottom

    def _reaches(self, recent: Word, level: int) -> Bits:
        net, taps = recent.net, self._levels
        if recent.signed or recent.width > 1 or abs(taps).max() > _LARGEST_WEIGHT:
            return ~dense_product(recent, taps[:, None], bias=-level)[..., 0].negative & net.one
        least, most = int(taps[taps < 0].sum()), int(taps[taps > 0].sum())
        level = min(max(level, least), most + 1)
        clock = most + 1 - level  # More than the taps can make up for once it stops.
        return net.gate(Along(taps, recent.bits[..., 0]), (clock, net.one), at_least=level + clock)


class _WindowedSinc(Filter):
    _passes_high: ClassVar[bool]

    def __init__(
        self,
        cutoff: float,
        length: int = DEFAULT_LENGTH,
        *,
        fs: float = 2,
        resolution: Resolution = DEFAULT_TAP_RESOLUTION,
        threshold: float | None = None,
    ) -> None:
        if not (
            isinstance(cutoff, Real) and isinstance(fs, Real) and 0 < cutoff < fs / 2 < math.inf
        ):
            raise sl.InputError(
                f"cutoff must lie between 0 and half the sampling rate fs={fs!r}, not {cutoff!r}."
            )
        length = whole_number(length, "A filter's length", 1)
        if self._passes_high and length % 2 == 0:
            raise sl.InputError(f"A high-pass filter needs an odd length. Use {length + 1}.")
        sl.require_memory(100 * length, f"A filter of {length:,} taps")
        share, offsets = float(2 * cutoff / fs), np.arange(length) - (length - 1) / 2
        ideal = share * np.sinc(share * offsets)
        taps = (np.sinc(offsets) - ideal if self._passes_high else ideal) * np.hamming(length)
        gain = taps @ np.cos(np.pi * self._passes_high * offsets)
        super().__init__(taps / gain, resolution=resolution, threshold=threshold)


class LowPass(_WindowedSinc):
    """A `Filter` with the taps `scipy.signal.firwin(length, cutoff, fs=fs)`.

    They are rounded to `resolution`, so the result is within `length * resolution / 2 * max|x|` of
    SciPy's. It lags by `(length - 1) / 2` samples. `fs` is the sampling rate, in the cutoff's unit.

    Growth: 1.5 k b neurons, 25 k b synapses and about 20 ticks, for k taps and samples of b bits,
    however long the stream.
    """

    _passes_high = False


class HighPass(_WindowedSinc):
    """A `Filter` with the taps `scipy.signal.firwin(length, cutoff, fs=fs, pass_zero=False)`.

    They are rounded to `resolution`, so the result is within `length * resolution / 2 * max|x|` of
    SciPy's. It lags by `(length - 1) / 2` samples. `fs` is the sampling rate, in the cutoff's unit.

    Growth: 1.5 k b neurons, 25 k b synapses and about 20 ticks, for k taps and samples of b bits,
    however long the stream.
    """

    _passes_high = True
