"""Weights, delays and parameters: fixed, drawn at random, or proportional to distance."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom.arguments import real_number, real_numbers, whole_numbers
from spikeloom_workbench._networks.checks import LARGEST_WHOLE, Floats, Shape

_LARGEST = 1e300
_FARTHEST_TAIL = 30


class Distribution(ABC):
    """Random numbers from `low` to `high`."""

    low: float
    high: float

    @abstractmethod
    def _draw(self, rng: np.random.Generator, shape: Shape) -> Floats: ...

    def _draw_whole(self, rng: np.random.Generator, shape: Shape) -> NDArray[Any]:
        return np.rint(self._draw(rng, shape))

    def _require_order(self) -> None:
        if self.low > self.high:
            raise sl.InputError(f"{self} has low above high. Swap them.")


@dataclass(frozen=True)
class Uniform(Distribution):
    """Equally likely numbers from `low` to `high`. As a delay: whole ones, both ends included."""

    low: float
    high: float

    def __post_init__(self) -> None:
        real_number(self.low, "low", -_LARGEST, _LARGEST)
        real_number(self.high, "high", -_LARGEST, _LARGEST)
        self._require_order()

    def _draw(self, rng: np.random.Generator, shape: Shape) -> Floats:
        return rng.uniform(self.low, self.high, shape)

    def _draw_whole(self, rng: np.random.Generator, shape: Shape) -> NDArray[Any]:
        return rng.integers(int(self.low), int(self.high), shape, endpoint=True)


@dataclass(frozen=True)
class Normal(Distribution):
    """The normal distribution, truncated to `low` and `high`. As a delay, it is rounded."""

    mean: float
    deviation: float
    low: float = -math.inf
    high: float = math.inf

    def __post_init__(self) -> None:
        real_number(self.mean, "mean", -_LARGEST, _LARGEST)
        real_number(self.deviation, "deviation", 0, _LARGEST)
        real_number(self.low, "low", infinite=True)
        real_number(self.high, "high", infinite=True)
        self._require_order()
        if max(self.low - self.mean, self.mean - self.high) > _FARTHEST_TAIL * self.deviation:
            raise sl.InputError(f"{self} never falls from low to high. Move them nearer the mean.")

    def _draw(self, rng: np.random.Generator, shape: Shape) -> Floats:
        if not self.deviation or (self.low, self.high) == (-math.inf, math.inf):
            return rng.normal(self.mean, self.deviation, shape)
        from scipy.special import ndtr, ndtri

        # The cumulative distribution keeps its digits only in the lower tail.
        scale = -self.deviation if self.low > self.mean else self.deviation
        ends = np.sort(ndtr((np.array([self.low, self.high]) - self.mean) / scale))
        drawn: Floats = self.mean + scale * ndtri(rng.uniform(ends[0], ends[1], shape))
        return drawn.clip(self.low, self.high)  # Rounding may step just outside.


@dataclass(frozen=True)
class Proportional:
    """`offset + slope * distance` between a synapse's neurons. As a delay, it is rounded."""

    slope: float
    offset: float = 0.0

    def __post_init__(self) -> None:
        real_number(self.slope, "slope", -1e100, 1e100)
        real_number(self.offset, "offset", -_LARGEST, _LARGEST)


Value: TypeAlias = ArrayLike | Distribution
SynapseValue: TypeAlias = NDArray[Any] | Distribution | Proportional


def neuron_value(value: Value, name: str, shape: Shape) -> Floats | Distribution:
    """Return a distribution, one number, or a flat array of one for each neuron."""
    if isinstance(value, Distribution):
        return _with_whole_ends(value, name) if _is_whole(name) else value
    array, count = real_numbers(value, name, infinite=True).copy(), math.prod(shape)
    if array.shape not in ((), shape, (count,)):
        raise sl.InputError(
            f"{name} has shape {array.shape}, but the neurons have shape {shape}. "
            "Give one value, or one for each."
        )
    return array.ravel() if array.ndim else array


def for_neurons(
    name: str, value: Floats | Distribution, rng: np.random.Generator, copies: int, count: int
) -> Floats:
    """Return the values of the parameter `name` for all copies of `count` neurons."""
    if isinstance(value, Distribution):
        return (value._draw_whole if _is_whole(name) else value._draw)(rng, (copies * count,))
    return np.tile(value, copies) if value.ndim else value


def checked_weight(weight: Value | Proportional) -> SynapseValue:
    if isinstance(weight, Distribution | Proportional):
        return weight
    return real_numbers(weight, "A weight").copy()


def checked_delay(delay: Value | Proportional) -> SynapseValue:
    if isinstance(delay, Proportional):
        return delay
    if not isinstance(delay, Distribution):
        return whole_numbers(delay, "A delay", 1, LARGEST_WHOLE).astype(np.int64)
    if delay.low < 1:
        raise sl.InputError(f"A delay is at least 1, but {delay} can be less. Give it low=1.")
    return _with_whole_ends(delay, "delay")


def _is_whole(name: str) -> bool:
    models = sl.installed().neuron_models.values()
    return any(model.parameters[name].whole for model in models if name in model.parameters)


def _with_whole_ends(value: Distribution, name: str) -> Distribution:
    ends = [end for end in (value.low, value.high) if math.isfinite(end)]
    whole_numbers(ends, f"Each end of a random {name}", -LARGEST_WHOLE, LARGEST_WHOLE)
    return value
