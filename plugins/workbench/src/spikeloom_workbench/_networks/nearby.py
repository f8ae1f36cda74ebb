"""Draws pairs of points with a chance that falls with distance, without visiting every pair.

Both sets are halved into boxes until the chance hardly varies between two boxes, or hardly any
pair is expected there. Pairs are then proposed at the highest chance of their boxes, and thinned.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_workbench._networks.checks import Floats, Ints
from spikeloom_workbench._networks.limits import Size

Profile = Callable[[Floats], Floats]
"""From squared distances to chances. It never rises."""

_WASTE_WORTH_A_SPLIT = 24
_TRY_ALL_ABOVE = 0.3
_PROPOSALS_AT_ONCE = 2**14


class _Boxes:
    """One level of a k-d tree. Box b holds the points `order[edges[b]:edges[b + 1]]`."""

    def __init__(self, points: Floats) -> None:
        self.points = np.ascontiguousarray(points.T)
        self.order, self._level = np.arange(len(points)), 0
        self._ranks = np.empty(self.points.shape, np.int64)
        np.put_along_axis(self._ranks, self.points.argsort(kind="stable"), self.order, 1)
        self._measure()

    def split(self) -> None:
        """Halve each box across its longest side. Box b becomes 2b and 2b + 1."""
        box = np.repeat(np.arange(len(self.sizes)), self.sizes)
        ranks = self._ranks[(self.high - self.low).argmax(0)[box], self.order]
        self.order = self.order[np.argsort(box << 32 | ranks)]
        self._level += 1
        self._measure()

    def _measure(self) -> None:
        self.edges = np.arange(2**self._level + 1) * len(self.order) >> self._level
        self.sizes, self.sorted = np.diff(self.edges), self.points.take(self.order, 1)
        self.low = np.minimum.reduceat(self.sorted, self.edges[:-1], 1)
        self.high = np.maximum.reduceat(self.sorted, self.edges[:-1], 1)
        self.width = float((self.high - self.low).max(0).mean())


class _Blocks(NamedTuple):
    """Pairs of boxes, as ranges of the sorted points, with the highest chance between them."""

    pre_first: Ints
    pre_size: Ints
    post_first: Ints
    post_size: Ints
    chance: Floats


def nearby_pairs(
    rng: np.random.Generator, pre: Floats, post: Floats, copies: int, profile: Profile
) -> Ints:
    """Return the sorted places in a (copies, pre, post) array of the pairs that were drawn."""
    flat = np.ptp(np.concatenate([pre, post]), axis=0) == 0
    axes = np.flatnonzero(~flat) if not flat.all() else [0]
    sources, targets = _Boxes(pre[:, axes]), _Boxes(post[:, axes])
    found = [np.empty(0, np.int64)]
    for blocks in list(_settled(sources, targets, copies, profile)):
        for block, place, limit in _proposals(rng, blocks, copies):
            rest, j = np.divmod(place, blocks.post_size[block])
            copy, i = np.divmod(rest, blocks.pre_size[block])
            i, j = i + blocks.pre_first[block], j + blocks.post_first[block]
            squares = np.zeros(len(block))
            for mine, theirs in zip(sources.sorted, targets.sorted, strict=True):
                squares += np.square(mine[i] - theirs[j])
            kept = np.flatnonzero(limit < profile(squares))
            i, j = sources.order[i[kept]], targets.order[j[kept]]
            found.append((copy[kept] * len(pre) + i) * len(post) + j)
    places = np.sort(np.concatenate(found))
    return places[np.diff(places, prepend=-1) > 0]


def _settled(sources: _Boxes, targets: _Boxes, copies: int, profile: Profile) -> Iterator[_Blocks]:
    a = b = np.zeros(1, np.int64)
    certain = 0.0
    while len(a):
        sl.require_memory(300 * len(a), "Wiring by distance", "Use a shorter reach.")
        below = sources.low.take(a, 1) - targets.high.take(b, 1)
        above = targets.low.take(b, 1) - sources.high.take(a, 1)
        most = profile(np.square(np.maximum(np.maximum(below, above), 0)).sum(0))
        least = profile(np.square(np.minimum(below, above)).sum(0))
        pairs = sources.sizes[a] * targets.sizes[b] * copies
        _require_room(certain + float((pairs * least).sum()))
        wider = max(sources, targets, key=lambda boxes: boxes.width)
        open_ = (pairs * (most - least) > _WASTE_WORTH_A_SPLIT) & (2 * least < most)
        open_ &= wider.width > 0
        done = np.flatnonzero(~open_ & (pairs * most > 0))
        certain += float((pairs * least)[done].sum())
        i, j = a[done], b[done]
        yield _Blocks(
            sources.edges[i], sources.sizes[i], targets.edges[j], targets.sizes[j], most[done]
        )
        a, b = np.repeat(a[open_], 2), np.repeat(b[open_], 2)
        if len(a):
            wider.split()
            halves = a if wider is sources else b
            halves *= 2
            halves[1::2] += 1


def _require_room(at_least: float) -> None:
    try:
        Size(synapses=at_least).checked()
    except sl.CapacityError as error:
        raise sl.CapacityError(f"Even its nearest pairs are too many. {error}") from None


def _proposals(
    rng: np.random.Generator, blocks: _Blocks, copies: int
) -> Iterator[tuple[Ints, Ints, Floats]]:
    """Yield blocks, places within them, and the number that each pair's chance must exceed.

    Where the chance is low, proposals are a Poisson process of rate -log(1 - chance) a pair. A
    pair may then be drawn twice, and is drawn at least once with exactly its own chance.
    """
    pairs = blocks.pre_size * blocks.post_size * copies
    likely = blocks.chance > _TRY_ALL_ABOVE
    for block, place in _in_pieces(np.where(likely, pairs, 0)):
        limit = rng.random(len(block))
        hopeful = np.flatnonzero(limit < blocks.chance[block])
        yield block[hopeful], place[hopeful], limit[hopeful]
    rate = -np.log1p(-np.where(likely, 0, blocks.chance))
    for block, _ in _in_pieces(rng.poisson(rate * pairs)):
        yield block, rng.integers(pairs[block]), -np.expm1(-rate[block] * rng.random(len(block)))


def _in_pieces(counts: Ints) -> Iterator[tuple[Ints, Ints]]:
    """Yield every (block, number below its count), in pieces that stay in the cache."""
    edges = np.concatenate([[0], counts.cumsum()])
    for start in range(0, edges[-1], _PROPOSALS_AT_ONCE):
        stop = min(start + _PROPOSALS_AT_ONCE, edges[-1])
        first, last = np.searchsorted(edges, [start, stop - 1], "right") - 1
        shares = np.diff(edges[first : last + 2].clip(start, stop))
        block = np.repeat(np.arange(first, last + 1), shares)
        yield block, np.arange(start, stop) - edges[block]
