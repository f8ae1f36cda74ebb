"""A locality-sensitive hash by random hyperplanes, after Charikar (STOC 2002)."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.kernels import uniform
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._calls import Resolution, call, operand

_LENGTH = 64
_DEVIATION = 256  # Of a normal's whole components: wide, so that rounding hardly turns it.
_BYTES_PER_COMPONENT = 1000


class LocalityHash(parts.WiredBrick):
    """`x @ normals > 0`: for `length` random hyperplanes, the side on which a vector lies.

    Two vectors at an angle t agree in each bit with probability 1 - t / pi, independently, so the
    share of bits that differ estimates t / pi. Rounding the normals moves that by about 0.001 at
    most. `x` may be a stack of vectors. Hashes compare only if they have the same `seed`.

    Growth: n m b / 2 neurons, 22 n m b synapses and log(n b) ticks, for m bits of hash from n
    numbers of b bits.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, length: int = _LENGTH, *, seed: int = 0) -> None:
        self.length, self.seed = (
            whole_number(length, "length", 1),
            whole_number(seed, "seed", 0, 2**64 - 1),
        )

    def normals(self, dimensions: int) -> Ints:
        """Return a column for each hyperplane. A longer hash begins with a shorter one's."""
        sl.require_memory(
            _BYTES_PER_COMPONENT * max(1, dimensions) * self.length,
            f"A hash of {self.length:,} bits from {dimensions:,} numbers",
        )
        radius, angle = (
            uniform(
                np.arange(dimensions)[:, None], np.arange(self.length), seed=self.seed, stream=s
            )
            for s in (1, 2)
        )
        gaussian = np.sqrt(-2 * np.log(radius)) * np.cos(2 * np.pi * angle)  # Box and Muller.
        return np.asarray(np.rint(_DEVIATION * gaussian), np.int64)

    def _wire(self, x: parts.Word) -> parts.Bits:
        if not x.shape:
            raise sl.CodingError("A single number has no direction to hash. Give a vector.")
        return parts.dense_product(x, -self.normals(x.shape[-1])).negative

    def function(self, x: Any) -> Any:
        x = np.asarray(x, object)
        return (x @ self.normals(x.shape[-1]).astype(object) > 0).astype(int)


def locality_hash(
    x: ArrayLike,
    length: int = _LENGTH,
    *,
    bits: int | None = None,
    resolution: Resolution = None,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Return `length` bits for each vector, of which vectors at a small angle share the most.

    `seed` draws the hyperplanes. See `LocalityHash`.

    >>> first, near, opposite = locality_hash([[9, 1, 4], [8, 2, 3], [-9, -1, -4]])
    >>> int((first != near).sum()), int((first != opposite).sum())
    (2, 64)
    """
    operands = {"x": operand(x, "x", bits=bits, resolution=resolution)}
    return call(LocalityHash(length, seed=seed), operands, target, seed, return_cost)
