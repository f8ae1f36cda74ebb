"""Where a kernel stands on an image."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

import spikeloom as sl

Pair: TypeAlias = tuple[int, int]


@dataclass(frozen=True)
class Windows:
    """The places of a `kernel` that moves by `stride` and stays inside the `image`."""

    image: Pair
    kernel: Pair
    stride: Pair

    def __post_init__(self) -> None:
        (height, width), (rows, columns) = self.image, self.kernel
        if rows > height or columns > width:
            raise sl.InputError(
                f"A kernel of {rows} x {columns} does not fit an image of {height} x {width} "
                f"(n_features = {height * width}). Use a smaller kernel, or check shape."
            )

    @property
    def grid(self) -> Pair:
        """The rows and columns of places."""
        sides = zip(self.image, self.kernel, self.stride, strict=True)
        rows, columns = ((image - kernel) // stride + 1 for image, kernel, stride in sides)
        return rows, columns

    @property
    def pixel_count(self) -> int:
        return self.image[0] * self.image[1]

    @property
    def patch_size(self) -> int:
        return self.kernel[0] * self.kernel[1]

    @cached_property
    def pixels(self) -> NDArray[np.int64]:
        """A row for each place, of the numbers of the pixels that it covers."""
        places, size = self.grid[0] * self.grid[1], self.patch_size
        sl.require_memory(
            8 * (places * size + self.pixel_count),
            f"A kernel at {places:,} places",
            "Use smaller images or a longer stride.",
        )
        numbers = np.arange(self.pixel_count).reshape(self.image)
        views = sliding_window_view(numbers, self.kernel)[:: self.stride[0], :: self.stride[1]]
        return views.reshape(places, size)
