"""Convolution in one and two dimensions, and pooling."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, ClassVar, Literal, TypeAlias, get_args

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._calls import Resolution, quantise
from spikeloom_algorithms._parts import WiredBrick, Word, extreme
from spikeloom_algorithms._signals.sliding import (
    Kernel,
    Mode,
    SlidingVariant,
    convolved,
    plain_convolution,
)
from spikeloom_algorithms._variants import Varied

Reduction: TypeAlias = Literal["max", "min", "sum", "mean"]
Sides: TypeAlias = int | Sequence[int]


class _Convolution(Varied, WiredBrick):
    _variant_names = get_args(SlidingVariant)
    _ndim: ClassVar[int]

    def __init__(
        self,
        kernel: Any = None,
        mode: Mode = "full",
        *,
        resolution: Resolution = None,
        variant: SlidingVariant | None = None,
    ) -> None:
        super().__init__(variant)
        if mode not in get_args(Mode):
            raise sl.unknown_name("mode", mode, get_args(Mode))
        self.mode = mode
        self._fixed = None if kernel is None else quantise(kernel, "kernel", resolution)
        self.inputs = dict.fromkeys(["x"] if self._fixed else ["x", "kernel"], sl.Binary)

    def _wire(self, x: Word, *kernel: Word) -> Word:
        taps: Kernel
        taps, step = self._fixed or (kernel[0], 1)
        if self._fixed and self.variant == "serial":
            taps = Word.constant(x.net, self._fixed[0])
        serial = self.variant == "serial"
        return convolved(x, taps, self.mode, self._ndim, serial=serial).scaled(step)

    def function(self, x: Any, *kernel: Any) -> Any:
        taps, step = self._fixed or (kernel[0], 1)
        sums = plain_convolution(x, taps, self.mode, self._ndim) * step.numerator
        return sums if step.denominator == 1 else sums / step.denominator


class Convolution(_Convolution):
    """`np.convolve(x, kernel, mode)` along the last axis of `x`.

    The kernel is a second input, unless it is fixed here, in steps of `resolution`.

    Growth: "parallel" takes 1.3 n k b^2 neurons, 10 n k b^2 synapses and about 20 + log(k) ticks,
    for n values and k taps of b bits; with a fixed kernel, a tenth of the neurons and a quarter of
    the synapses. "serial" takes 5 n w neurons, n (k b + 30 w) synapses and k b ticks, for sums of w
    bits.
    """

    _ndim = 1


class Convolution2D(_Convolution):
    """`scipy.signal.convolve2d(x, kernel, mode)` on the last two axes of `x`, with zeros around.

    The kernel is a second input, unless it is fixed here, in steps of `resolution`.

    Growth: "parallel" takes 1.3 n k b^2 neurons, 10 n k b^2 synapses and about 20 + log(k) ticks,
    for n pixels and k taps of b bits; with a fixed kernel, a tenth of the neurons and a quarter of
    the synapses. "serial" takes 5 n w neurons, n (k b + 30 w) synapses and k b ticks, for sums of w
    bits.
    """

    _ndim = 2


class Pool(WiredBrick):
    """`np.max`, `np.min`, `np.sum` or, exactly, `np.mean` of each window of shape `size`.

    One number pools the last axis, and a pair the last two. The windows lie `stride` apart, by
    default side by side. What is left at the end, too short for a window, is dropped.

    Growth: 3 n k b neurons, 9 n k b synapses and 4 log(k) ticks, for n windows of k values of b
    bits. Sums and means take fewer neurons, and about 10 + log(k) ticks.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, size: Sides, reduction: Reduction = "max", stride: Sides | None = None):
        if reduction not in get_args(Reduction):
            raise sl.unknown_name("reduction", reduction, get_args(Reduction))
        self.size, self.reduction = _sides(size, 1, "A window's side"), reduction
        self.stride = self.size if stride is None else _sides(stride, len(self.size), "A stride")
        if not self.size or len(self.stride) != len(self.size):
            raise sl.InputError(
                f"The size {size} and the stride {stride} need one number for each pooled axis."
            )

    def _wire(self, x: Word) -> Word:
        axes = range(x.ndim - len(self.size), x.ndim)
        if axes.start < 0 or any(np.greater(self.size, x.shape[axes.start :])):
            raise sl.CodingError(
                f"A window of shape {self.size} does not fit in {x.shape}. Give a smaller size."
            )
        for axis, side, stride in zip(axes, self.size, self.stride, strict=True):
            x = x.windows(side, axis)[*[slice(None)] * axis, ::stride]
        x = x.gathered(range(-len(axes), 0))
        if self.reduction in ("max", "min"):
            return extreme(x, largest=self.reduction == "max")
        return x.sum().word().scaled(Fraction(1, x.shape[-1]) if self.reduction == "mean" else 1)

    def function(self, x: Any) -> Any:
        axes = tuple(range(-len(self.size), 0))
        windows: Any = sliding_window_view(np.asarray(x, object), self.size, axes)
        strides = [slice(None, None, stride) for stride in self.stride]
        return getattr(np, self.reduction)(windows[..., *strides, *[slice(None)] * len(axes)], axes)


def _sides(sides: Sides, count: int, what: str) -> tuple[int, ...]:
    return tuple(
        whole_number(side, what, 1)
        for side in (np.ravel(sides) if np.ndim(sides) else [sides] * count)
    )
