"""Whether values, or weighted sums of them, reach a fixed level."""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import exact
from spikeloom_algorithms._calls import Resolution, numbers, quantise
from spikeloom_algorithms._logic.rasters import each_tick, raster
from spikeloom_algorithms._parts import Bits, Signal, Word, streams

_HEAVIEST = 127  # Bits with weights up to this need only one gate.


class Threshold(parts.WiredBrick):
    """`x >= level` as 0 or 1, or `x @ weights >= level` for a fixed vector or matrix of weights.

    `level` is one number, or an array that broadcasts. Spike times are compared as they are, so
    `inf` reaches any level. A raster goes tick by tick, through neurons that leak all they hold.
    `resolution` is that of the weights, as in `matmul`.

    Growth: n w neurons, n w synapses and log w ticks, for n values or weights of w bits.
    """

    def __init__(self, level: Any, weights: Any = None, *, resolution: Resolution = None) -> None:
        self._level = exact(numbers(level, "level"))
        self._weights, self._step = None, Fraction(1)
        self.inputs = {"x": (sl.Binary, sl.Raster, sl.Latency)}
        if weights is not None:
            self._weights, self._step = quantise(weights, "weights", resolution)
            self.inputs = {"x": (sl.Binary, sl.Raster)}
            if self._weights.ndim not in (1, 2):
                raise sl.InputError(
                    f"weights must be a vector or a matrix, not of shape {self._weights.shape}."
                )

    def _wire(self, x: Word | Signal) -> parts.Output:
        if isinstance(x, Word):
            return self._on_numbers(x)
        if isinstance(x.coding, sl.Latency):
            return self._on_times(x.bits, x.coding)
        return raster(self._on_raster(x.bits, x.coding.ticks), x)

    def function(self, x: Any) -> Any:
        def reaches(values: Any) -> Any:
            if self._weights is None:
                return exact(values) >= self._level
            return exact(values) @ self._weights.astype(object) * self._step >= self._level

        return each_tick(reaches, x)

    def _on_numbers(self, x: Word) -> Bits:
        if (weights := self._weights) is not None:
            if x.width == 1 and not x.signed and abs(weights).max(initial=0) <= _HEAVIEST:
                term = self._weighted(x.bits[..., 0])
                return x.net.gate(term, at_least=self._needed(x.resolution, *self._reach()))
            _require_fit(x.shape, weights.shape)
            sums = parts.dense_product(x, weights if weights.ndim == 2 else weights[:, None])
            x = sums if weights.ndim == 2 else sums[..., 0]
        needed = self._needed(x.resolution, x.lowest, x.highest)
        return ~parts.less(x.levels, Word.constant(x.net, needed))

    def _on_times(self, spikes: Bits, coding: sl.Latency) -> Bits:
        """A spike that comes too soon vetoes the start's, which comes on the last tick for that."""
        needed = self._needed(coding.resolution, coding.lowest, coding.highest) - coding.lowest
        deadline, net = np.asarray(needed * coding.step, np.int64), spikes.net
        reached = net.neurons(parts.common_shape(spikes.shape, deadline.shape), tick=1)
        net.connect(spikes, reached, -1, late=1)
        net.connect(net.one, reached, late=deadline)
        out = net.neurons(reached.shape, tick=int(deadline.max(initial=0)) + 2)
        net.connect(reached, out, late=-deadline)
        return out

    def _on_raster(self, stream: Bits, ticks: int | None) -> Bits:
        weights, bits = self._weighted(stream)
        needed, net = self._needed(Fraction(1), *self._reach()), stream.net
        if max(map(abs, self._reach())) >= 2**53:
            raise sl.CodingError("its weights add up to 2^53 or more. Give a coarser resolution=.")
        cue = 1 - int(needed.min(initial=1))
        shape = parts.common_shape(bits.shape[:-1], np.shape(weights)[:-1], needed.shape)
        out = net.neurons(shape, tick=1, threshold=needed + cue - 1, decay=1)
        net.connect(bits, out[..., None], weights)
        for always in streams.ones(net, ticks) if cue else ():
            net.connect(always, out, cue)
        return out

    def _weighted(self, bits: Bits) -> parts.Along:
        if self._weights is None:
            return parts.Along(1, bits[..., None])
        _require_fit(bits.shape, self._weights.shape)
        return parts.Along(self._weights.T, bits if self._weights.ndim == 1 else bits[..., None, :])

    def _reach(self) -> tuple[int, int]:
        """Return bounds on the weighted sum of bits."""
        if self._weights is None:
            return 0, 1
        most = int(np.max(abs(self._weights.astype(object)).sum(0), initial=0))
        return -most, most

    def _needed(self, resolution: Fraction, lowest: int, highest: int) -> NDArray[Any]:
        """Return the least level of a range that reaches each threshold, or else one past it."""
        step = resolution * self._step
        levels = [
            min(max(math.ceil(each / step), lowest), highest + 1) for each in self._level.flat
        ]
        narrow = max(-lowest, highest) < 2**62
        return np.array(levels, np.int64 if narrow else object).reshape(self._level.shape)


def _require_fit(shape: tuple[int, ...], weights: tuple[int, ...]) -> None:
    if shape[-1:] != weights[:1]:
        raise sl.CodingError(
            f"x of shape {shape} does not match weights of shape {weights}. "
            "Give a weight, or a row of them, for each value along its last axis."
        )
