"""Outside data for benchmarks, from the folder $SPIKELOOM_DATA.

MNIST is by LeCun, Cortes and Burges. Its four gzipped idx files belong in $SPIKELOOM_DATA/mnist.
"""

import gzip
import os
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DATA = Path(os.environ.get("SPIKELOOM_DATA", Path(__file__).parents[2] / "shared/data"))


class Digits(NamedTuple):
    images: NDArray[np.uint8]
    labels: NDArray[np.uint8]

    def part(self, rows: slice) -> "Digits":
        return Digits(self.images[rows], self.labels[rows])


def read_digits(folder: Path, part: str) -> Digits:
    """Return MNIST's part "train" or "t10k"."""

    def read(name: str, header: int) -> NDArray[np.uint8]:
        packed = (folder / f"{part}-{name}-ubyte.gz").read_bytes()
        return np.frombuffer(gzip.decompress(packed), np.uint8, offset=header)

    return Digits(read("images-idx3", 16).reshape(-1, 28, 28), read("labels-idx1", 8))
