"""Spikes that come from no input."""

from collections.abc import Sequence
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_algorithms import _parts as parts
from spikeloom_algorithms._calls import numbers
from spikeloom_algorithms._parts import Signal, streams


class RandomSpikes(parts.WiredBrick):
    """`rng.random((ticks, *shape)) < probability`: independent spikes, a stream without `ticks`.

    `probability` is one number, or an array that broadcasts against `shape`. The neurons draw from
    the run's seed. Its port only says in which program, and when, the spikes begin.

    Growth: n neurons, n synapses and 2 ticks, for n lines.
    """

    inputs = {"beside": sl.Coding}

    def __init__(
        self, probability: Any, shape: int | Sequence[int] = (), *, ticks: int | None = None
    ) -> None:
        chances = numbers(probability, "probability")
        if (outside := np.asarray((chances < 0) | (chances > 1))).any():
            raise sl.InputError(f"probability must be from 0 to 1, not {chances[outside][0]}.")
        self.probability = chances.astype(float)
        lines = parts.common_shape(sl.Raster(shape=shape).shape, chances.shape)
        self._coding = sl.Raster(ticks=ticks, shape=lines)

    def _wire(self, beside: parts.Word | Signal) -> Signal:
        clock = streams.held(beside.bits.net.one, self._coding.ticks)
        beats = clock.broadcast_to(self._coding.shape)
        return Signal(self._coding, streams.meet((1, beats), total=1, chance=self.probability))

    def function(self, beside: Any) -> Any:
        """Return the chance of each spike: for a stream, of those in its first row."""
        rows = 1 if self._coding.ticks is None else self._coding.ticks
        return np.broadcast_to(self.probability, (rows, *self._coding.shape))
