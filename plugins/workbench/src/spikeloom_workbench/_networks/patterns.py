"""Patterns of wiring: which of the chosen sources feed which of the chosen targets."""

import math
from abc import ABC, abstractmethod
from dataclasses import KW_ONLY, dataclass
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import flag, real_number, whole_number, whole_numbers
from spikeloom.display import counted
from spikeloom_workbench._networks.checks import LARGEST_WHOLE, Floats, Ints, Shape
from spikeloom_workbench._networks.nearby import nearby_pairs
from spikeloom_workbench._networks.sampling import different_in_each_row, each_with_chance

Pairs: TypeAlias = tuple[Ints, Ints]
_SLACK = 1 + 1e-9  # Three steps of 0.1 are within a radius of 0.3.


class Ends(NamedTuple):
    """The ids of the sources and targets, with a row for each copy of the template."""

    pre: Ints
    post: Ints
    positions: Floats

    def at(self, places: Ints) -> Pairs:
        """Return the pairs at these places of a flattened (copies, pre, post) array."""
        source, target = np.divmod(places, self.post.shape[1])
        return self.pre.ravel()[source], self.post[source // self.pre.shape[1], target]


class Pattern(ABC):
    """Where one has `loops` and that is false, no neuron feeds itself."""

    @abstractmethod
    def _count(self, pre: Ints, post: Ints) -> float:
        """Return the expected synapses of one copy, or raise InputError if these do not fit."""

    @abstractmethod
    def _pairs(self, ends: Ends, rng: np.random.Generator) -> Pairs:
        """Return sources and targets that broadcast, to (copies, *_value_shape) if that is set."""

    def _value_shape(self, pre: Ints, post: Ints) -> Shape | None:
        """Return the shape of an array with a weight for each synapse, if it is known."""
        return None


@dataclass(frozen=True, kw_only=True)
class Full(Pattern):
    """Every source feeds every target. An array of weights has a row for each source."""

    loops: bool = True

    def __post_init__(self) -> None:
        flag(self.loops, "loops")

    def _count(self, pre: Ints, post: Ints) -> float:
        return len(pre) * len(post)

    def _pairs(self, ends: Ends, rng: np.random.Generator) -> Pairs:
        return ends.pre[:, :, None], ends.post[:, None, :]

    def _value_shape(self, pre: Ints, post: Ints) -> Shape:
        return len(pre), len(post)


@dataclass(frozen=True)
class OneToOne(Pattern):
    """The k-th source feeds the k-th target."""

    def _count(self, pre: Ints, post: Ints) -> float:
        if len(pre) != len(post):
            raise sl.InputError(
                f"One-to-one wiring has {len(pre):,} sources but {len(post):,} targets. "
                "Choose equally many."
            )
        return len(pre)

    def _pairs(self, ends: Ends, rng: np.random.Generator) -> Pairs:
        return ends.pre, ends.post

    def _value_shape(self, pre: Ints, post: Ints) -> Shape:
        return (len(pre),)


class Explicit(Pattern):
    """A synapse for each row (source, target) of `pairs`, which count among the chosen neurons."""

    def __init__(self, pairs: ArrayLike) -> None:
        array = whole_numbers(pairs, "Each index in pairs", 0, LARGEST_WHOLE).astype(np.int64)
        if array.size and array.shape[1:] != (2,):
            raise sl.InputError(f"pairs must be rows of (source, target), not shape {array.shape}.")
        self.pairs = array.reshape(-1, 2)

    def __repr__(self) -> str:
        return f"<Explicit: {counted(len(self.pairs), 'pair')}>"

    def _count(self, pre: Ints, post: Ints) -> float:
        for side, ids, chosen in zip(("source", "target"), (pre, post), self.pairs.T, strict=True):
            if chosen.max(initial=0) >= len(ids):
                raise sl.InputError(
                    f"The pair {self.pairs[chosen.argmax()].tolist()} names {side} {chosen.max()}, "
                    f"but the {side}s run from 0 to {len(ids) - 1}."
                )
        return len(self.pairs)

    def _pairs(self, ends: Ends, rng: np.random.Generator) -> Pairs:
        return ends.pre[:, self.pairs[:, 0]], ends.post[:, self.pairs[:, 1]]

    def _value_shape(self, pre: Ints, post: Ints) -> Shape:
        return (len(self.pairs),)


@dataclass(frozen=True)
class Random(Pattern):
    """Each pair with a `probability`, or exactly `fan_in` sources for each target.

    `fan_out` gives each source so many targets instead. No pair is wired twice.
    """

    probability: float | None = None
    _: KW_ONLY
    fan_in: int | None = None
    fan_out: int | None = None
    loops: bool = True

    def __post_init__(self) -> None:
        if sum(each is not None for each in (self.probability, self.fan_in, self.fan_out)) != 1:
            raise sl.InputError(
                "Random wiring takes exactly one of probability, fan_in and fan_out."
            )
        if self.probability is not None:
            real_number(self.probability, "probability", 0, 1)
        for name, fan in (("fan_in", self.fan_in), ("fan_out", self.fan_out)):
            if fan is not None:
                whole_number(fan, name)
        flag(self.loops, "loops")

    def _count(self, pre: Ints, post: Ints) -> float:
        if self.probability is not None:
            return self.probability * len(pre) * len(post)
        owners, others = (pre, post) if self.fan_in is None else (post, pre)
        available = len(others) - int(not self.loops and np.isin(owners, others).any())
        if self._fan > available:
            raise sl.InputError(
                f"{'fan_out' if self.fan_in is None else 'fan_in'} is {self._fan:,}, but there "
                f"are only {available:,} neurons to choose from. Lower it."
            )
        return self._fan * len(owners)

    def _pairs(self, ends: Ends, rng: np.random.Generator) -> Pairs:
        if self.probability is not None:
            return ends.at(
                each_with_chance(rng, ends.pre.size * ends.post.shape[1], self.probability)
            )
        if self.fan_in is None:
            return ends.pre[:, :, None], self._partners(rng, ends.pre, ends.post)
        return self._partners(rng, ends.post, ends.pre), ends.post[:, :, None]

    @property
    def _fan(self) -> int:
        return int(self.fan_in or self.fan_out or 0)

    def _partners(self, rng: np.random.Generator, owners: Ints, others: Ints) -> Ints:
        copies, total = others.shape
        order = others[0].argsort(kind="stable")
        itself = order[np.searchsorted(others[0], owners[0], sorter=order) % total]
        barred = (others[0][itself] == owners[0]) & (not self.loops)
        chosen = np.empty((*owners.shape, self._fan), np.int64)
        for rows, choices in ((~barred, total), (barred, total - 1)):
            if count := int(rows.sum()):
                drawn = different_in_each_row(rng, copies * count, self._fan, choices)
                chosen[:, rows] = drawn.reshape(copies, count, self._fan)
        chosen += chosen >= np.where(barred, itself, total)[:, None]
        return others[np.arange(copies)[:, None, None], chosen]


@dataclass(frozen=True)
class ByDistance(Pattern):
    """Each pair within `radius`, with a `probability` that may fall with their distance d.

    With `sigma` the probability is multiplied by exp(-d^2 / (2 sigma^2)), and with `length` by
    exp(-d / length). No pair is wired twice.
    """

    radius: float = math.inf
    _: KW_ONLY
    probability: float = 1.0
    sigma: float | None = None
    length: float | None = None
    loops: bool = True

    def __post_init__(self) -> None:
        real_number(self.radius, "radius", 0, infinite=True)
        real_number(self.probability, "probability", 0, 1)
        flag(self.loops, "loops")
        for name, scale in (("sigma", self.sigma), ("length", self.length)):
            if scale is not None:
                real_number(scale, name, 1e-15, 1e15)
        if (self.radius, self.sigma, self.length) == (math.inf, None, None):
            raise sl.InputError("Wiring by distance needs a radius, a sigma or a length.")

    def _count(self, pre: Ints, post: Ints) -> float:
        return 0  # Known only from the positions, where the search checks it before it draws.

    def _pairs(self, ends: Ends, rng: np.random.Generator) -> Pairs:
        pre, post = ends.positions[ends.pre[0]], ends.positions[ends.post[0]]
        return ends.at(nearby_pairs(rng, pre, post, len(ends.pre), self._profile))

    def _profile(self, squares: Floats) -> Floats:
        chances: Floats = np.where(
            squares <= self.radius * self.radius * _SLACK, self.probability, 0.0
        )
        if self.sigma is not None:
            chances *= np.exp(squares * (-0.5 / self.sigma**2))
        if self.length is not None:
            chances *= np.exp(np.sqrt(squares) / -self.length)
        return chances
