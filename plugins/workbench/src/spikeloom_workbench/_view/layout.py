"""Places the neurons: at their positions, or else brick by brick in the direction of flow."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from spikeloom_workbench._view.arrays import Floats, Ints
from spikeloom_workbench._view.excerpt import Excerpt
from spikeloom_workbench._view.shapes import ball, depths, ranks, shape_of

_MOST_BLOCKS = 300


@dataclass(frozen=True)
class Layout:
    """`points` within 1 of the origin, the usual `spacing` of neighbours, and `notes` on both."""

    points: Floats
    spacing: float
    notes: list[str]

    @classmethod
    def of(cls, excerpt: Excerpt) -> Self:
        count, positions = len(excerpt.neurons), excerpt.circuit.neurons.positions
        points = np.full((count, 3), np.nan) if positions is None else positions[excerpt.neurons]
        missing, notes = np.isnan(points[:, 0]), []
        if not missing.all():
            points[~missing], moved = _spread(_normalised(points[~missing]))
            if moved:
                notes.append(f"Neurons that share a position are drawn around it ({moved:,}).")
        if missing.any():
            made = _automatic(excerpt, missing)
            points[missing] = made if missing.all() else _beside(made, points[~missing])
            notes.append(f"Neurons without a position are placed by wiring ({missing.sum():,}).")
        points = _normalised(points)
        return cls(points, _spacing(points), notes)


def _centred(points: Floats) -> Floats:
    return np.asarray(points - (points.min(axis=0) / 2 + points.max(axis=0) / 2))


def _normalised(points: Floats) -> Floats:
    points = _centred(points)
    points /= np.abs(points).max() or 1  # First, since squares of huge coordinates overflow.
    return points / float(np.linalg.norm(points, axis=1).max() or 1)


def _spacing(points: Floats) -> float:
    from scipy.spatial import KDTree

    distinct = np.unique(points, axis=0)
    if len(distinct) < 2:
        return 1.0
    asked = distinct[:: len(distinct) // 2000 + 1]
    return float(np.median(KDTree(distinct).query(asked, k=2)[0][:, 1]))


def _spread(points: Floats) -> tuple[Floats, int]:
    """Turn neurons that would hide each other into a small ball; also return how many they are."""
    _, spot, sizes = np.unique(points, axis=0, return_inverse=True, return_counts=True)
    spot = spot.ravel()
    if sizes.max() == 1:
        return points, 0
    offsets = ball(int(sizes.max()))
    offsets -= offsets[0]
    offsets *= 0.35 * _spacing(points) / np.linalg.norm(offsets, axis=1).max()
    return points + offsets[ranks(spot)], int(sizes[sizes > 1].sum())


def _beside(made: Floats, given: Floats) -> Floats:
    spacing = _spacing(given)
    made = _centred(made) * spacing
    made[:, 0] += given[:, 0].max() - made[:, 0].min() + max(0.6, 2 * spacing)
    return made


def _automatic(excerpt: Excerpt, chosen: NDArray[np.bool_]) -> Floats:
    index = np.cumsum(chosen) - 1
    within = chosen[excerpt.pre] & chosen[excerpt.post]
    pre, post = index[excerpt.pre[within]], index[excerpt.post[within]]
    block = _blocks(excerpt, excerpt.neurons[chosen])
    count, rank = int(block.max()) + 1, ranks(block)
    inner = np.where(block[pre] == block[post], block[pre], -1)
    points, extents = np.empty((len(block), 3)), np.empty((count, 3))
    for number, size in enumerate(np.bincount(block).tolist()):
        own = inner == number
        shape = _centred(shape_of(size, rank[pre[own]], rank[post[own]]))
        points[block == number], extents[number] = shape, np.ptp(shape, axis=0)
    tails, heads = np.divmod(np.unique(block[pre] * count + block[post]), count)
    stage = depths(count, tails, heads, count)
    centres = (
        _on_a_wall(extents) if stage is None or not stage.any() else _in_stages(extents, stage)
    )
    return np.asarray(points + centres[block])


def _blocks(excerpt: Excerpt, ids: Ints) -> Ints:
    """Number the neurons by brick and model, or by outer bricks if that would make too many."""
    table = excerpt.circuit.neurons
    used, brick = np.unique(table.brick.index[ids], return_inverse=True)
    paths = [tuple((table.brick.values[each] or "").split("/")) for each in used]
    for levels in range(max(map(len, paths)), -1, -1):
        numbers: dict[tuple[str, ...], int] = {}
        outer = np.array([numbers.setdefault(path[:levels], len(numbers)) for path in paths])
        kinds = outer[brick] * len(table.model.values) + table.model.index[ids]
        block = np.unique(kinds, return_inverse=True)[1]
        if block.max() < _MOST_BLOCKS:
            break
    return block


def _on_a_wall(extents: Floats) -> Floats:
    """Set blocks among which there is no flow in a grid that faces the viewer."""
    widths, heights = 1.25 * extents[:, ::2].max(axis=1) + 3, 1.25 * extents[:, 1] + 3
    across = int(np.ceil(np.sqrt(1.5 * len(extents) * heights.max() / widths.max())))
    row, column = np.divmod(np.arange(len(extents)), across)
    x, y = _side_by_side(column, widths)[0], -_side_by_side(row, heights)[0]
    return np.column_stack([x, y, np.zeros(len(x))])


def _in_stages(extents: Floats, stage: Ints) -> Floats:
    """Set the stages side by side along x, each as a grid of its blocks; a long row winds."""
    centres, rooms = np.empty_like(extents), []
    for number in range(int(stage.max()) + 1):
        own = np.flatnonzero(stage == number)
        across = 1 if len(own) <= 3 else int(np.ceil(np.sqrt(len(own))))
        row, column = np.divmod(np.arange(len(own)), across)
        cells = 1.25 * extents[own] + 2
        y, height = _side_by_side(row, cells[:, 1])
        z, breadth = _side_by_side(column, cells[:, 2])
        centres[own] = np.column_stack([np.zeros(len(own)), -y, z])
        rooms.append((extents[own, 0].max() + 2 + 0.9 * breadth + 0.1 * height, height))
    lengths, heights = np.array(rooms).T
    lines = max(1, round(np.sqrt(lengths.sum() / (4 * heights.max())))) if len(rooms) > 6 else 1
    middles = np.cumsum(lengths) - lengths / 2
    line, x = np.divmod(middles, lengths.sum() / lines)
    line = line.astype(np.int64)
    centres[:, 0] = np.where(line % 2, lengths.sum() / lines - x, x)[stage]
    centres[:, 1] -= _side_by_side(line, 1.5 * heights + 2)[0][stage]
    return centres


def _side_by_side(slot: Ints, sizes: Floats) -> tuple[Floats, float]:
    """Return the middle of each item's slot, around 0, and the length of all slots together."""
    widths = np.zeros(slot.max() + 1)
    np.maximum.at(widths, slot, sizes)
    return (np.cumsum(widths) - widths / 2 - widths.sum() / 2)[slot], float(widths.sum())
