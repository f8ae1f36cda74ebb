"""What a template has been told, and how its neurons are numbered.

Ids run through the parts in order, and the copies of a group or block lie side by side. So each is
one range of ids, called a leaf, however often and however deeply it is repeated.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_workbench._networks.block import Block
from spikeloom_workbench._networks.checks import Floats, Ints, Shape
from spikeloom_workbench._networks.grids import grid_box
from spikeloom_workbench._networks.group import Group
from spikeloom_workbench._networks.limits import Size
from spikeloom_workbench._networks.patterns import Pattern
from spikeloom_workbench._networks.values import Distribution, SynapseValue


@dataclass(frozen=True, eq=False)
class Part:
    """Copies of something on a `grid`. `first` is its first id in the template that holds it."""

    name: str
    content: Group | Block | Plan
    first: int
    grid: Shape
    at: Floats
    pitch: Floats
    line: str | None

    @property
    def copies(self) -> int:
        return math.prod(self.grid)

    @property
    def size(self) -> Size:
        one = self.content._size
        indices = self.grid + (self.content.shape if isinstance(self.content, Group) else ())
        return Size(
            self.copies * one.neurons,
            self.copies * one.synapses,
            1 + one.entries,
            1 + one.depth,
            len(f"{self.name}{list(indices)}") + one.longest_name,
        )

    @property
    def box(self) -> Floats:
        return self.content._box + grid_box(self.grid, self.pitch) + self.at

    @property
    def leaves(self) -> Ints:
        """The first id of each leaf in one copy, and then the number of neurons."""
        if isinstance(self.content, Plan):
            return self.content.leaves
        return np.array([0, self.content._size.neurons])


class Chosen(NamedTuple):
    """Paths, with the number of neurons that were placed when they were given."""

    paths: tuple[str, ...]
    among: int

    def __str__(self) -> str:
        more = len(self.paths) - 1
        return repr(self.paths[0]) + (f" and {more} more" if more else "")


class Wiring(NamedTuple):
    pre: Chosen
    post: Chosen
    pattern: Pattern
    weight: SynapseValue
    delay: SynapseValue
    rule: str | None
    parameters: Mapping[str, float]
    line: str | None


class Order(NamedTuple):
    """A policy, for neurons that have no ids yet."""

    trigger: sl.Trigger
    neurons: Chosen
    changes: Mapping[str, Floats | Distribution]
    line: str | None


@dataclass(eq=False)
class Plan:
    """A template's contents. One that has been placed is a copy, which never changes."""

    name: str
    identity: object = field(default_factory=object)
    parts: dict[str, Part] = field(default_factory=dict)
    wirings: list[Wiring] = field(default_factory=list)
    orders: list[Order] = field(default_factory=list)
    inputs: dict[str, sl.Terminal] = field(default_factory=dict)
    outputs: dict[str, sl.Terminal] = field(default_factory=dict)
    _size: Size = field(default_factory=Size)

    def copy(self) -> Plan:
        return replace(
            self,
            parts=dict(self.parts),
            wirings=list(self.wirings),
            orders=list(self.orders),
            inputs=dict(self.inputs),
            outputs=dict(self.outputs),
        )

    @cached_property
    def leaves(self) -> Ints:
        starts = [part.first + part.copies * part.leaves[:-1] for part in self.parts.values()]
        return np.concatenate([*starts, [self._size.neurons]])

    @cached_property
    def _box(self) -> Floats:
        corners = np.concatenate([part.box for part in self.parts.values()])
        return np.array([corners.min(0), corners.max(0)])

    def way_to(self, identity: object) -> list[str] | None:
        """Return the names of the templates from this one down to that one, if it holds it."""
        if self.identity is identity:
            return [self.name]
        for content in dict.fromkeys(part.content for part in self.parts.values()):
            if isinstance(content, Plan) and (way := content.way_to(identity)):
                return [self.name, *way]
        return None


def repeated(ids: Ints, leaves: Ints, chosen: Ints, copies: int) -> Ints:
    """Return what ids within one copy become in the `chosen` of so many `copies`."""
    leaf = np.searchsorted(leaves, ids, "right") - 1
    start, stop = leaves[leaf], leaves[leaf + 1]
    return np.asarray(np.multiply.outer(chosen, stop - start) + (ids + start * (copies - 1)))
