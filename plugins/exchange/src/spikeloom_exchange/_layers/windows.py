"""Convolution and pooling as sparse matrices, for any number of spatial axes."""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

import spikeloom as sl
from spikeloom_exchange._checks import Floats, Ints, Shape, checked_shape
from spikeloom_exchange._layers.signals import Matrix


@dataclass(frozen=True)
class Window:
    """A kernel that slides over `sides`, which are padded by `before` and `after`."""

    sides: Shape
    kernel: Shape
    stride: Shape
    dilation: Shape
    before: Shape
    after: Shape
    overhang: Shape | None = None
    """How far the last position may reach past the padding."""

    @classmethod
    def same(cls, sides: Shape, kernel: Shape, stride: Shape, dilation: Shape) -> "Window":
        """Pad so that a side becomes side / stride, rounded up. An odd line of padding is last."""
        totals = [
            max(0, (-(-n // s) - 1) * s + d * (k - 1) + 1 - n)
            for n, k, s, d in zip(sides, kernel, stride, dilation, strict=True)
        ]
        before, after = tuple(t // 2 for t in totals), tuple(t - t // 2 for t in totals)
        return cls(sides, kernel, stride, dilation, before, after)

    def overhanging(self) -> "Window":
        """Add a last position that fits only in part, unless it would start in the padding."""
        reach = [min(s - 1, max(0, d * (k - 1) - a)) for _, k, s, d, _, a in self._axes]
        return replace(self, overhang=tuple(reach))

    def over_padding(self) -> "Window":
        """Return the same positions, with the padding as part of the sides."""
        sides = tuple(map(sum, zip(self.sides, self.before, self.after, strict=True)))
        return replace(self, sides=sides, before=(0,) * len(sides), after=(0,) * len(sides))

    @property
    def output(self) -> Shape:
        sides = tuple((n + b + a - d * (k - 1) - 1) // s + 1 for n, k, s, d, b, a in self._axes)
        if min(sides) < 1:
            raise sl.InputError(
                f"A kernel of {self.kernel} does not fit in {self.sides}. Check the input's shape."
            )
        return checked_shape(sides)

    def taps(self) -> Ints:
        """Return the flat place under each tap, or -1 for padding, with a row for each position."""
        count = math.prod(self.output) * math.prod(self.kernel)
        sl.require_memory(32 * count, f"A window with {count:,} taps in all")
        places = np.zeros((1, 1), np.int64)
        for (n, k, s, d, b, _), positions in zip(self._axes, self.output, strict=True):
            along = (np.arange(positions)[:, None] * s + np.arange(k) * d - b)[None, :, None, :]
            earlier = places[:, None, :, None]
            inside = (earlier >= 0) & (along >= 0) & (along < n)
            places = np.where(inside, earlier * n + along, -1).reshape(len(places) * positions, -1)
        return places

    def convolved(self, weight: Shape, channels: int, groups: int) -> Shape:
        """Return the shape that a weight of (filters, channels / groups, *kernel) makes."""
        if weight[1] * groups != channels or weight[0] % groups:
            raise sl.InputError(
                f"A weight of shape {weight} in {groups} groups does not fit {channels} channels. "
                "Check the layer before it."
            )
        return checked_shape((weight[0], *self.output))

    def convolution(self, weight: Floats, channels: int, groups: int) -> Matrix:
        filters, each = weight.shape[:2]
        size = math.prod(self.convolved(weight.shape, channels, groups))
        count = size * weight[0].size
        sl.require_memory(64 * count, f"A convolution of {count:,} synapses")
        taps, area = self.taps(), math.prod(self.sides)
        first = np.arange(filters) // (filters // groups) * each
        # The axes are filter, position, channel and tap.
        columns = (first[:, None] + np.arange(each))[:, None, :, None] * area + taps[:, None, :]
        values = np.broadcast_to(weight.reshape(filters, 1, each, -1), columns.shape)
        kept = (values != 0) & (taps >= 0)[:, None, :]
        starts = np.append(0, np.cumsum(kept.reshape(size, -1).sum(axis=1)))
        return sparse.csr_array((values[kept], columns[kept], starts), (size, channels * area))

    def sums(self, channels: int) -> Matrix:
        """Return the matrix that adds up each window, channel by channel."""
        checked_shape((channels, *self.kernel))
        return self.convolution(np.ones((channels, 1, *self.kernel)), channels, channels)

    @property
    def _axes(self) -> list[Shape]:
        after = np.add(self.after, self.overhang or 0).tolist()
        columns = (self.sides, self.kernel, self.stride, self.dilation, self.before, after)
        return list(zip(*columns, strict=True))
