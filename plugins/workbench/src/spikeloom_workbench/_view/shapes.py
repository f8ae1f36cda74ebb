"""Gives a block of neurons a shape that suits its wiring. Neighbours end up about 1 apart."""

from typing import Any

import numpy as np

from spikeloom_workbench._view.arrays import Floats, Ints

_MOST_SHEETS = 24
_PIVOTS = 24


def shape_of(count: int, pre: Ints, post: Ints) -> Floats:
    """Return sheets if spikes flow one way, else a map of the distances in hops, else a ball."""
    from scipy.spatial import KDTree

    depth = depths(count, pre, post, _MOST_SHEETS)
    if depth is not None and (depth.any() or (pre == post).all()):
        loops = np.bincount(_loops(count, pre, post))
        if loops.max() <= max(1, count / 2):
            return _sheets(depth)
    points = _by_hops(count, pre, post)
    # The tremor keeps the tree quick where thousands of points coincide.
    tremor = np.random.default_rng(0).normal(size=(count, 3)) * [1, 1, 0]
    shaken = points + 0.01 * tremor
    crowded = KDTree(shaken).query(shaken, k=2)[0][:, 1] < 0.3
    if crowded.mean() > 0.3:
        return _matched(points, ball(count))
    points[crowded] += 0.25 * tremor[crowded]
    # A long chain would dwarf the blocks beside it.
    return points * min(1.5, 6 * count**0.5 / float(np.ptp(points, axis=0).max()))


def depths(count: int, pre: Ints, post: Ints, most: int) -> Ints | None:
    """Return the longest path to each node, a loop counting as one node; None if past `most`."""
    loop = _loops(count, pre, post)
    between = loop[pre] != loop[post]
    tails, heads = loop[pre[between]], loop[post[between]]
    depth = np.zeros(count, np.int64)
    for _ in range(most):
        before = depth.copy()
        np.maximum.at(depth, heads, before[tails] + 1)
        if np.array_equal(depth, before):
            return depth[loop]
    return None


def ranks(groups: Ints) -> Ints:
    """Number the members of each group from 0, in their order."""
    order, sizes = np.argsort(groups, kind="stable"), np.bincount(groups)
    rank = np.empty(len(groups), np.int64)
    rank[order] = np.arange(len(groups)) - np.repeat(np.cumsum(sizes) - sizes, sizes)
    return rank


def ball(count: int) -> Floats:
    """Return points that fill a ball from the middle outwards, shaken to avoid moire patterns."""
    reach = int(0.63 * count ** (1 / 3)) + 2
    lattice = np.indices((2 * reach + 1,) * 3).reshape(3, -1).T - reach
    nearest = lattice[np.argsort((lattice**2).sum(axis=1), kind="stable")[:count]]
    return 1.6 * (nearest + np.random.default_rng(0).uniform(-0.3, 0.3, (count, 3)))


def _graph(count: int, pre: Ints, post: Ints) -> Any:
    from scipy.sparse import csr_array

    return csr_array((np.ones(len(pre)), (pre.astype("i4"), post.astype("i4"))), (count, count))


def _loops(count: int, pre: Ints, post: Ints) -> Ints:
    from scipy.sparse.csgraph import connected_components

    return np.asarray(connected_components(_graph(count, pre, post), connection="strong")[1])


def _sheets(depth: Ints) -> Floats:
    """Put each depth on a square sheet, row by row as in an image; a few make one column."""
    sizes = np.bincount(depth)
    width = np.where(sizes <= 8, 1, np.ceil(np.sqrt(sizes)))
    height = np.ceil(sizes / width)
    gaps = 1.5 + 0.45 * (width[1:] + width[:-1]) + 0.15 * (height[1:] + height[:-1])
    row, column = np.divmod(ranks(depth), width[depth])
    x = np.append(0, np.cumsum(gaps))[depth]
    return np.column_stack([x, (height[depth] - 1) / 2 - row, column - (width[depth] - 1) / 2])


def _by_hops(count: int, pre: Ints, post: Ints) -> Floats:
    """Classical scaling of the hops to a few far-flung pivots (Brandes and Pich's pivot MDS)."""
    from scipy.sparse.csgraph import dijkstra

    graph = _graph(count, np.append(pre, post), np.append(post, pre))
    hops, nearest = np.empty((min(count, _PIVOTS), count)), np.full(count, np.inf)
    for row in hops:
        row[:] = dijkstra(graph, indices=int(nearest.argmax()), unweighted=True)
        nearest = np.minimum(nearest, row)
    reached = np.isfinite(hops)
    squares = np.where(reached, hops, hops[reached].max() + 1).T ** 2
    squares -= squares.mean(axis=0)
    squares -= squares.mean(axis=1, keepdims=True)
    vectors, strengths, _ = np.linalg.svd(squares, full_matrices=False)
    # Hops are not straight lines, so a weak third axis would only warp a ring or a grid.
    axes = 3 if count > 3 and strengths[2] > 0.35 * strengths[1] else 2
    points = np.zeros((count, 3))
    points[:, :axes] = vectors[:, :axes] * np.sqrt(strengths[:axes])
    hop = np.linalg.norm(points[pre] - points[post], axis=1)[pre != post].mean()
    return points / max(float(hop), 1e-9)


def _matched(points: Floats, seats: Floats) -> Floats:
    """Give each point a seat, by halving both sets along x, y and z in turn: near stays near."""
    count = len(points)
    of_points, of_seats = np.arange(count), np.arange(count)
    for level in range(count.bit_length()):
        cell = (np.arange(count) << level) // count
        of_points = of_points[np.lexsort((points[of_points, level % 3], cell))]
        of_seats = of_seats[np.lexsort((seats[of_seats, level % 3], cell))]
    return seats[of_seats[np.argsort(of_points)]]
