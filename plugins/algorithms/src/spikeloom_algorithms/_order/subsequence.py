"""The longest increasing subsequence, as the longest path through a graph that the values gate."""

from typing import Any, TypeVar

import numpy as np

import spikeloom as sl
from spikeloom_algorithms._parts import Bits, WiredBrick, Word, less

_Array = TypeVar("_Array", Bits, Word)

_ROUND = 2  # The ticks by which a subsequence that is one longer ends later.
_STEP = _ROUND + 2  # The ticks that the way back takes to pass a value over.


class LongestIncreasingSubsequence(WiredBrick):
    """The `length` of a vector's longest increasing subsequence, and a 0/1 mask of its `members`.

    With `strict=False`, equal values may follow each other. Of several that are longest, it takes
    the one whose members come latest. Each value fires a round after all smaller ones before it,
    so its time is the length that ends in it. One spike then walks back and picks the members.

    Growth: n^2 (1 + b / 4) neurons, 3 n^2 b synapses and 6 n ticks, for n values of b bits.
    """

    inputs = {"x": sl.Binary}

    def __init__(self, *, strict: bool = True) -> None:
        self.strict = strict

    def _wire(self, x: Word) -> dict[str, Word]:
        if x.ndim != 1:
            raise sl.CodingError(f"It takes a vector, not the shape {x.shape}. Give one axis.")
        sl.require_memory(x.size**2, f"Comparing all pairs of {x.size:,} values", "Give fewer.")
        earlier, later = _pairs(x)
        unrelated = ~less(earlier, later) if self.strict else less(later, earlier)
        members = Word.flag(_members(_ends(unrelated.plain(), x.size)))
        return {"length": members.sum().word(), "members": members}

    def function(self, x: Any) -> Any:
        precedes = np.less if self.strict else np.less_equal
        lengths, members = np.zeros(len(x), int), np.zeros(len(x), int)
        for at in range(len(x)):
            lengths[at] = 1 + lengths[:at][precedes(x[:at], x[at])].max(initial=0)
        end = len(x)
        for length in range(lengths.max(initial=0), 0, -1):
            members[end := np.flatnonzero(lengths[:end] == length)[-1]] = 1
        return {"length": members.sum(), "members": members}


def _ends(unrelated: Bits, n: int) -> Bits:
    """Return neurons that fire a round late for each value that can precede theirs in a row."""
    net = unrelated.net
    cleared = net.neurons(unrelated.shape, tick=unrelated.tick + 1, reset=-1)
    ends = net.neurons((n,), tick=unrelated.tick + 2, threshold=np.arange(n))
    earlier, later = _pairs(ends)
    net.connect(unrelated, cleared)
    net.connect(earlier, cleared, late=_ROUND)
    net.connect(cleared, later)
    net.connect(net.one, ends)
    return ends


def _members(ends: Bits) -> Bits:
    """A spike whose lateness is the length wanted walks back, and gains a round at each match."""
    net, n, backwards = ends.net, ends.size, ends[::-1]
    first = net.neurons((1,), tick=ends.tick + 1, threshold=max(0, n - 1))
    walker = net.neurons((n,), tick=first.tick + 1, reset=-1)
    matched = net.neurons((n,), tick=walker.tick + 1, threshold=1)
    net.connect(ends, first)
    net.connect(first, walker[:1])
    net.connect(walker[:-1], walker[1:], late=_STEP)
    net.connect(matched[:-1], walker[1:], late=_STEP - _ROUND)
    for weight, late in ((1, 0), (-1, 1)):  # Taken back a tick later, spikes must coincide.
        net.connect(walker, matched, weight, late)
        net.connect(backwards, matched, weight, late + _STEP * np.arange(n))
    held = net.neurons((n,), tick=matched.tick + (_STEP + _ROUND) * n, threshold=1)
    net.connect(matched, held, late=matched.tick + 1 - held.tick)
    net.connect(net.one, held)
    return held[::-1]


def _pairs(x: _Array) -> tuple[_Array, _Array]:
    """Return `x[i]` and `x[j]` for all i < j."""
    if not x.lines.size:  # A netlist that only counts needs no indices.
        any_of_them = x[:1].broadcast_to([x.size * (x.size - 1) // 2])
        return any_of_them, any_of_them
    earlier, later = np.triu_indices(x.size, 1)
    return x[earlier], x[later]
