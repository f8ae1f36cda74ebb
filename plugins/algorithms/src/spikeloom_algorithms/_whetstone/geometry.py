"""Which inputs each neuron of a layer sees. A dense layer is a convolution at a single place."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import Ints


@dataclass(frozen=True)
class ConvolutionLayer:
    """A layer of a `WhetstoneClassifier` that slides `filters` kernels over an image.

    The kernels, of `size`, move a pixel at a time and stay inside the image. Then each block of
    `pool` gives its maximum; rows and columns that do not fill a block are left out. Both are one
    number for a square, or (rows, columns).
    """

    filters: int
    size: int | tuple[int, int] = 3
    pool: int | tuple[int, int] = 1

    def __post_init__(self) -> None:
        vars(self)["filters"] = whole_number(self.filters, "The number of filters", 1)
        _sides(self.size, "size")
        _sides(self.pool, "pool")


Layer: TypeAlias = int | ConvolutionLayer


@dataclass(frozen=True)
class Geometry:
    """A layer in its place. Images are (rows, columns, channels), and are flattened in C order."""

    image: tuple[int, int, int]
    filters: int
    kernel: tuple[int, int] = (1, 1)
    pool: tuple[int, int] = (1, 1)

    @property
    def output(self) -> tuple[int, int, int]:
        rows, columns = ((self.image[i] - self.kernel[i] + 1) // self.pool[i] for i in (0, 1))
        return rows, columns, self.filters

    @property
    def fan_in(self) -> int:
        return math.prod(self.kernel) * self.image[2]

    @property
    def pooled(self) -> int:
        """The number of places in a block."""
        return math.prod(self.pool)

    @property
    def blocks(self) -> int:
        return math.prod(self.output[:2])

    @property
    def workspace(self) -> int:
        """The numbers that one sample's patches and sums take."""
        return self.pooled * self.blocks * (self.fan_in + self.filters)

    @cached_property
    def taps(self) -> Ints:
        """The input under each weight, by place in the block, block and weight."""
        (rows, columns, _), (down, across) = self.output, self.pool
        inputs = np.arange(math.prod(self.image)).reshape(self.image)
        patches = sliding_window_view(inputs, (*self.kernel, self.image[2]))
        blocks = patches[: rows * down, : columns * across].reshape(rows, down, columns, across, -1)
        return blocks.transpose(1, 3, 0, 2, 4).reshape(self.pooled, self.blocks, self.fan_in)


def arrange(layers: Sequence[Layer], sample: tuple[int, ...]) -> list[Geometry]:
    """Return the geometry of each layer, for samples of this shape."""
    shape, arranged = (*sample, 1) if len(sample) == 2 else sample, []
    for layer in layers:
        if isinstance(layer, ConvolutionLayer):
            arranged.append(_convolution(layer, shape))
            shape = arranged[-1].output
        else:
            arranged.append(Geometry((1, 1, math.prod(shape)), int(layer)))
            shape = (int(layer),)
    return arranged


def _convolution(layer: ConvolutionLayer, shape: tuple[int, ...]) -> Geometry:
    if len(shape) != 3:
        raise sl.InputError(
            f"{layer} needs images, but gets the shape {shape}. Put it before the dense layers, "
            "and give X as (samples, rows, columns) or (samples, rows, columns, channels)."
        )
    kernel, pool = _sides(layer.size, "size"), _sides(layer.pool, "pool")
    geometry = Geometry(shape, int(layer.filters), kernel, pool)
    if min(geometry.output) < 1:
        raise sl.InputError(
            f"{layer} does not fit in its image of {shape[0]} by {shape[1]}. "
            "Use a smaller size or pool, or fewer layers."
        )
    return geometry


def _sides(sides: object, what: str) -> tuple[int, int]:
    rows, columns = sides if isinstance(sides, tuple | list) and len(sides) == 2 else (sides, sides)
    return whole_number(rows, what, 1), whole_number(columns, what, 1)
