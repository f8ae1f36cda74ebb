"""The coding in which an imported ReLU network takes and gives its values."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import real_numbers, whole_number


class Paced(sl.Coding):
    """Each value is a steady rate: no spike for `low`, and one on each of `ticks` for `high`.

    The spikes are evenly spaced, so unlike in `sl.Rate` the only error is that of rounding.

    >>> Paced(low=0, high=1, ticks=8).encode(0.25).ticks.tolist()
    [1, 5]
    """

    name = "paced"

    def __init__(
        self, *, high: float, ticks: int, low: float = 0.0, shape: int | tuple[int, ...] = ()
    ) -> None:
        super().__init__(shape)
        self.low, self.high = real_numbers([low, high], "Each end of a range").tolist()
        if self.low >= self.high:
            raise sl.CodingError(f"low must be below high, but they are {low} and {high}.")
        self._ticks = whole_number(ticks, "The ticks of a paced code", 1, 2**30)

    @property
    def ticks(self) -> int:
        return self._ticks

    def settings(self) -> dict[str, Any]:
        return {"high": self.high, "ticks": self.ticks, "low": self.low, "shape": self.shape}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> sl.Spikes:
        given = real_numbers(values, "A paced value")
        self._require_shape(given, self.shape)
        if (outside := (given < self.low) | (given > self.high)).any():
            raise sl.CodingError(f"{self} cannot carry {given[outside][0]}. Widen its range.")
        shares = (given.ravel() - self.low) / (self.high - self.low)
        counts = np.rint(shares * self.ticks).astype(np.int64)
        sl.require_memory(64 * int(counts.sum()), str(self), "Use fewer ticks.")
        lines = np.repeat(np.arange(self.elements), counts)
        numbers = np.arange(len(lines)) - (np.cumsum(counts) - counts)[lines]
        ticks = ((2 * numbers + 1) * self.ticks - 1) // (2 * counts[lines])
        order = np.argsort(ticks.astype(np.min_scalar_type(self.ticks)), kind="stable")
        return sl.Spikes(ticks[order], lines[order])

    def decode(self, spikes: sl.Spikes) -> Any:
        shares = np.bincount(spikes.neurons, minlength=self.elements) / self.ticks
        return self._shaped(self.low + shares * (self.high - self.low))

    def sample(self, rng: np.random.Generator) -> Any:
        shares = np.rint(rng.uniform(-0.2, 1.2, self.elements) * self.ticks) / self.ticks
        values = self.low + shares * (self.high - self.low)
        return self._shaped(np.clip(values, self.low, self.high))
