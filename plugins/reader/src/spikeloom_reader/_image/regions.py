"""Removes tilt and what is not type, and divides the page into regions in reading order."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy import ndimage
from scipy.spatial import KDTree

from spikeloom_reader._arrays import Box, Floats, Ints, Mask
from spikeloom_reader._image.light import EIGHT_WAYS, Ink

CELLS = 5
"""The map of the ink has so many cells to an x-height."""

_MOST_TILT = 30
_POINTS = 30_000
_MARGIN = 3 * CELLS
_NARROWEST_COLUMN = 9 * CELLS


class InkMap(NamedTuple):
    """The share of ink in each cell of an upright grid, and how the grid lies on the image."""

    density: Floats
    tilt: float
    cell: float
    origin: tuple[float, float]

    def to_image(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        x, y = x * self.cell + self.origin[0], y * self.cell + self.origin[1]
        return _turned(x, y, -self.tilt)


def only_type(ink: Ink) -> Ink:
    """Drop specks from the mask, and wipe out rules, frames and pictures."""
    labels, count = ndimage.label(ink.mask, EIGHT_WAYS)
    boxes = ndimage.find_objects(labels)
    sides = np.array([[s.stop - s.start for s in box] for box in boxes]).reshape(-1, 2)
    heights, widths = sides.T / ink.x_height
    areas = np.bincount(labels[ink.mask], minlength=count + 1)[1:] / ink.x_height**2
    foreign = (heights > 12) | ((widths > 12) & (areas < 0.25 * widths))
    foreign |= (heights > 6) & (widths > 6) & (areas > 0.45 * heights * widths)
    darkness = ink.darkness
    if foreign.any():
        darkness = darkness * ~ndimage.maximum_filter(np.append(False, foreign)[labels], 3)
    kept = ~foreign & (areas > 0.06) & (np.maximum(heights, widths) > 0.45)
    middles = np.array([[s.stop + s.start for s in box] for box in boxes]).reshape(-1, 2) / 2
    if kept.any() and _is_dust(
        *(a[kept] for a in (middles / ink.x_height, heights, widths, areas))
    ):
        kept[:] = False
    return ink._replace(darkness=darkness, mask=np.append(False, kept)[labels])


def _is_dust(middles: Floats, heights: Floats, widths: Floats, areas: Floats) -> bool:
    """With no type to give the scale, specks pass for letters. But they are solid and far apart."""
    lone = KDTree(middles).query(middles, [2])[0][:, 0] > 3
    solid = (areas > 0.62 * heights * widths) & (heights < 2 * widths)
    return bool(np.mean(lone & solid) > 0.5)


def upright_map(ink: Ink) -> InkMap:
    rows, columns = np.nonzero(ink.mask)
    cell = ink.x_height / CELLS
    sample = np.random.default_rng(0).permutation(len(rows))[:_POINTS]
    tilt = _tilt(columns[sample] / cell, rows[sample] / cell)
    x, y = _turned(columns, rows, tilt)
    origin = float(x.min() - _MARGIN * cell), float(y.min() - _MARGIN * cell)
    across, down = (
        np.rint((v - o) / cell).astype(int) for v, o in zip((x, y), origin, strict=True)
    )
    shape = down.max() + _MARGIN, across.max() + _MARGIN
    counts = np.bincount(down * shape[1] + across, minlength=shape[0] * shape[1])
    return InkMap((counts.reshape(shape) / cell**2).astype(np.float32), tilt, cell, origin)


def _turned(x: Floats | Ints, y: Floats | Ints, angle: float) -> tuple[Floats, Floats]:
    return x * np.cos(angle) + y * np.sin(angle), y * np.cos(angle) - x * np.sin(angle)


def _tilt(x: Floats, y: Floats) -> float:
    """Find the direction along which the ink falls into the sharpest rows."""
    if np.ptp(x) < 8 * CELLS:
        return 0.0

    def sharpness(angle: float) -> float:
        heights = _turned(x, y, angle)[1]
        rows = np.pad(np.bincount((heights - heights.min()).astype(int)).astype(float), 4 * CELLS)
        smooth = ndimage.gaussian_filter1d(rows, 0.7)
        return float(np.square(smooth - ndimage.uniform_filter1d(rows, 4 * CELLS)).sum())

    best = 0.0
    for reach, steps in ((_MOST_TILT, 121), (0.5, 21)):
        best = max(best + np.radians(np.linspace(-reach, reach, steps)), key=sharpness)
    return float(best)


def regions(density: Floats) -> list[Box]:
    """Return boxes (left, top, right, bottom) of one column each, in reading order."""
    return list(_divided(density > 0, 0, 0))


def _divided(inked: Mask, left: int, top: int) -> Iterator[Box]:
    """Split at the gutter that runs furthest. What is above it is read first, and below it last."""
    bands = _runs(np.asarray(inked.any(1)))
    if not len(bands):
        return
    if (gutter := _longest_gutter(inked, bands)) is None:
        columns = np.flatnonzero(inked.any(0)) + left
        yield int(columns[0]), int(top + bands[0, 0]), int(columns[-1] + 1), int(top + bands[-1, 1])
        return
    x, start, end = gutter
    yield from _divided(inked[:start], left, top)
    yield from _divided(inked[start:end, :x], left, top + start)
    yield from _divided(inked[start:end, x:], left + x, top + start)
    yield from _divided(inked[end:], left, top + end)


def _longest_gutter(inked: Mask, bands: Ints) -> tuple[int, int, int] | None:
    profiles = np.logical_or.reduceat(inked, bands[:, 0])
    best, longest = None, 0
    for first in range(len(bands)):
        if bands[-1, 1] - bands[first, 0] <= longest:
            break
        for last, profile in enumerate(np.logical_or.accumulate(profiles[first:]), first):
            start, end = int(bands[first, 0]), int(bands[last, 1])
            blocks = _runs(profile)
            lefts, rights = blocks[:-1, 1], blocks[1:, 0]
            # Spaces between words line up by chance over a few lines, but never over many.
            lines = (end - start) / (2.6 * CELLS)
            wide = rights - lefts >= CELLS * np.interp(lines, (2, 5, 12), (5, 2.2, 1.2))
            wide &= np.minimum(lefts - blocks[0, 0], blocks[-1, 1] - rights) >= _NARROWEST_COLUMN
            if wide.any() and lines > 1.3 and end - start > longest:
                widest = np.argmax((rights - lefts) * wide)
                best, longest = (int(lefts[widest] + rights[widest]) // 2, start, end), end - start
            if len(blocks) == 1 and profile.mean() > 0.7:
                break
    return best


def _runs(flags: Mask) -> Ints:
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)
