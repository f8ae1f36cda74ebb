"""The codings of exact numbers: one-hot, parallel and serial binary, count and latency."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.codings.base import ShapeLike
from spikeloom.core.codings.levels import EXACT_IN_FLOAT, ExactLike, NumberCoding, exact
from spikeloom.core.errors import CodingError
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import MAX_TICK, whole_number
from spikeloom.core.support.memory import require_memory


class OneHot(NumberCoding):
    """Each value has `size` neurons, of which one fires: the first for `low`, and so on up.

    >>> OneHot(4).encode(2).neurons.tolist()
    [2]
    """

    name = "one_hot"

    def __init__(
        self, size: int, *, low: ExactLike = 0, shape: ShapeLike = (), resolution: ExactLike = 1
    ) -> None:
        self.size = whole_number(size, "The size of a one-hot code", 1)
        high = exact(low, "low") + (self.size - 1) * exact(resolution, "resolution")
        super().__init__(high=high, low=low, shape=shape, resolution=resolution)

    @property
    def neurons(self) -> int:
        return self.elements * self.size

    @property
    def ticks(self) -> int:
        return 1

    def settings(self) -> dict[str, Any]:
        return {"size": self.size, **{k: v for k, v in self.range().items() if k != "high"}}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        return Spikes.sorted(0, np.arange(self.elements) * self.size + self._offsets(values))

    def decode(self, spikes: Spikes) -> Any:
        elements, hot = np.divmod(spikes.neurons, self.size)
        if not np.array_equal(elements, np.arange(self.elements)):
            raise CodingError(f"{self} needs exactly one spike for each value, and these differ.")
        return self._shaped(self._from_offsets(hot))


class _Bits(NumberCoding):
    @property
    def signed(self) -> bool:
        """Whether the top bit is a sign, as in two's complement."""
        return self.lowest < 0

    @property
    def bits(self) -> int:
        """The fewest bits that hold the range."""
        return max(1, max(self.highest, ~self.lowest, 0).bit_length() + self.signed)

    def _set_bits(self, values: ArrayLike) -> tuple[NDArray[Any], ...]:
        levels = self._levels(values)
        return np.nonzero(levels[:, None] >> np.arange(self.bits).astype(levels.dtype) & 1)

    def _from_bits(self, elements: NDArray[Any], bits: NDArray[Any]) -> Any:
        worth: NDArray[Any] = np.array([1 << bit for bit in range(self.bits)], self._level_type)
        worth[-1] *= -1 if self.signed else 1
        levels: NDArray[Any] = np.zeros(self.elements, self._level_type)
        np.add.at(levels, elements, worth[bits])
        return self._shaped(self._values_of(levels))


class Binary(_Bits):
    """Each value has a neuron for each bit, lowest first, and all fire on one tick.

    >>> Binary(low=-8, high=7).encode(-3).neurons.tolist()
    [0, 2, 3]
    """

    name = "binary"

    @property
    def neurons(self) -> int:
        return self.elements * self.bits

    @property
    def ticks(self) -> int:
        return 1

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        elements, bits = self._set_bits(values)
        return Spikes.sorted(0, elements * self.bits + bits)

    def decode(self, spikes: Spikes) -> Any:
        return self._from_bits(*np.divmod(spikes.neurons, self.bits))


class Serial(_Bits):
    """Each value has one neuron, which sends a bit on each tick, lowest first.

    >>> Serial(high=15).encode(6).ticks.tolist()
    [1, 2]
    """

    name = "serial"

    @property
    def ticks(self) -> int:
        return self.bits

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        elements, bits = self._set_bits(values)
        return Spikes.sorted(bits, elements)

    def decode(self, spikes: Spikes) -> Any:
        return self._from_bits(spikes.neurons, spikes.ticks)


class Count(NumberCoding):
    """Each value has one neuron, which fires once for each step above `low`.

    The spikes may come on any ticks of the window, by default the shortest that holds them.

    >>> Count(high=5).encode(3).ticks.tolist()
    [0, 1, 2]
    """

    name = "count"

    def __init__(
        self,
        *,
        high: ExactLike,
        low: ExactLike = 0,
        shape: ShapeLike = (),
        resolution: ExactLike = 1,
        ticks: int | None = None,
    ) -> None:
        super().__init__(high=high, low=low, shape=shape, resolution=resolution)
        self._shortest = max(1, self.levels - 1)
        window = self._shortest if ticks is None else ticks
        self._ticks = whole_number(window, "The ticks of a count code", self._shortest)

    @property
    def ticks(self) -> int:
        return self._ticks

    def settings(self) -> dict[str, Any]:
        return {**self.range(), "ticks": None if self.ticks == self._shortest else self.ticks}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        counts = self._offsets(values)
        total = int(counts.sum(dtype=float))
        require_memory(64 * total, f"A count code of {total:,} spikes", "Use Binary instead.")
        elements = np.repeat(np.arange(self.elements), counts)
        return Spikes.sorted(np.arange(total) - (np.cumsum(counts) - counts)[elements], elements)

    def decode(self, spikes: Spikes) -> Any:
        counts = np.bincount(spikes.neurons, minlength=self.elements)
        return self._shaped(self._from_offsets(counts))


class Latency(NumberCoding):
    """Each value has one neuron, which fires once: `step` ticks later for each step above `low`.

    A spike counts the same anywhere within its step. No spike stands for `inf`, and so values
    decode as floats (or objects, where floats would lose digits), unless the coding is `finite`.

    >>> Latency(high=9, shape=3).encode([4, float("inf"), 0])
    Spikes(ticks=array([0, 4]), neurons=array([2, 0]))
    """

    name = "latency"

    def __init__(
        self,
        *,
        high: ExactLike,
        low: ExactLike = 0,
        shape: ShapeLike = (),
        resolution: ExactLike = 1,
        step: int = 1,
        finite: bool = False,
    ) -> None:
        super().__init__(high=high, low=low, shape=shape, resolution=resolution)
        self.step, self.finite = whole_number(step, "step", 1), bool(finite)
        if self.ticks > MAX_TICK:
            raise CodingError(f"{self} needs more than 2^62 ticks. Narrow its range.")

    @property
    def ticks(self) -> int:
        return self.levels * self.step

    @property
    def final_spikes(self) -> int:
        return self.elements

    def settings(self) -> dict[str, Any]:
        return {**self.range(), "step": self.step, "finite": self.finite}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> Spikes:
        array = self._array(values)
        firing = np.flatnonzero(self.finite | (array != np.inf))
        offsets = (self._levels_of(array[firing]) - self.lowest).astype(np.int64)
        return Spikes.sorted(offsets * self.step, firing)

    def decode(self, spikes: Spikes) -> Any:
        first = np.full(self.elements, MAX_TICK)
        np.minimum.at(first, spikes.neurons, spikes.ticks)
        silent = first == MAX_TICK
        if self.finite and silent.any():
            raise CodingError(
                f"{self} needs a spike for each value, but {silent.sum()} are silent."
            )
        first[silent] = 0
        values = self._from_offsets(first // self.step)
        return self._shaped(values if self.finite else _with_inf(values, silent))

    def sample(self, rng: np.random.Generator) -> Any:
        values = super().sample(rng)
        if self.finite:
            return values
        return self._shaped(_with_inf(np.ravel(values), rng.random(self.elements) < 0.15))


def _with_inf(values: NDArray[Any], where: NDArray[np.bool_]) -> NDArray[Any]:
    too_long = values.dtype != float and abs(values).max(initial=0) > EXACT_IN_FLOAT
    result = values.astype(object if too_long else float)
    result[where] = np.inf
    return result
