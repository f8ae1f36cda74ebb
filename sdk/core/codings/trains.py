"""The codings of whole spike trains: rates and raw rasters."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spikeloom._kernels.sampling import bernoulli_spikes
from spikeloom.core.codings.base import Coding, ShapeLike
from spikeloom.core.errors import CodingError
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import MAX_SEED, first_of, numbers, whole_number
from spikeloom.core.support.memory import require_memory
from spikeloom.core.support.simd import level_number

_RATE_STREAM = 1
_SAMPLE_STREAM_TICKS = 24


class Rate(Coding):
    """Each value, from 0 to 1, is its neuron's chance of firing on each of `ticks` ticks.

    Decoding gives the share of ticks with a spike, so it is an estimate.

    >>> coding = Rate(ticks=10_000)
    >>> round(coding.decode(coding.encode(0.3, seed=1)), 1)
    0.3
    """

    name = "rate"

    def __init__(self, *, ticks: int, shape: ShapeLike = ()) -> None:
        super().__init__(shape)
        self._ticks = whole_number(ticks, "The ticks of a rate code", 1)

    @property
    def ticks(self) -> int:
        return self._ticks

    def settings(self) -> dict[str, Any]:
        return {"ticks": self.ticks, "shape": self.shape}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        chances = numbers(values, "A rate").astype(np.float64)
        self._require_shape(chances, self.shape)
        if (outside := ~((chances >= 0) & (chances <= 1))).any():
            raise CodingError(
                f"{self} cannot carry {first_of(chances, outside)}. Scale the values to 0 to 1."
            )
        seed = whole_number(seed, "seed", 0, MAX_SEED)
        require_memory(int(32 * chances.sum() * self.ticks), str(self), "Use fewer ticks.")
        return Spikes(
            *bernoulli_spikes(chances.ravel(), self.ticks, seed, _RATE_STREAM, 0, level_number())
        )

    def decode(self, spikes: Spikes) -> Any:
        return self._shaped(np.bincount(spikes.neurons, minlength=self.elements) / self.ticks)

    def sample(self, rng: np.random.Generator) -> Any:
        return self._shaped(np.clip(rng.uniform(-0.2, 1.2, self.elements), 0, 1))


class Raster(Coding):
    """The spikes themselves, as booleans of shape `(ticks, *shape)`. Without `ticks`, a stream.

    >>> Raster(shape=2).encode([[0, 1], [0, 0], [1, 1]])
    Spikes(ticks=array([0, 2, 2]), neurons=array([1, 0, 1]))
    """

    name = "raster"

    def __init__(self, *, ticks: int | None = None, shape: ShapeLike = ()) -> None:
        super().__init__(shape)
        self._ticks = None if ticks is None else whole_number(ticks, "The ticks of a raster")

    @property
    def ticks(self) -> int | None:
        return self._ticks

    def settings(self) -> dict[str, Any]:
        return {"ticks": self.ticks, "shape": self.shape}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        raster = numbers(values, "A raster")
        rows = len(np.atleast_1d(raster)) if self.ticks is None else self.ticks
        self._require_shape(raster, (rows, *self.shape))
        if (wrong := (raster != 0) & (raster != 1)).any():
            raise CodingError(f"{self} carries only 0 and 1, not {first_of(raster, wrong)}.")
        return Spikes.sorted(*np.nonzero(raster.reshape(rows, self.elements)))

    def decode(self, spikes: Spikes) -> Any:
        """A stream is decoded up to its last spike; `replace(ticks=...)` fixes the length."""
        rows = int(spikes.ticks.max(initial=-1)) + 1 if self.ticks is None else self.ticks
        require_memory(rows * self.elements, f"A raster of {rows:,} ticks", "Use fewer ticks.")
        raster = np.zeros((rows, self.elements), bool)
        raster[spikes.ticks, spikes.neurons] = True
        return raster.reshape(rows, *self.shape)

    def sample(self, rng: np.random.Generator) -> Any:
        rows = _SAMPLE_STREAM_TICKS if self.ticks is None else self.ticks
        return rng.random((rows, *self.shape)) < rng.uniform(-0.1, 1.1)
