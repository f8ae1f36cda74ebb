"""Follows the lines of a region as ridges of its smeared ink, however they bend."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spikeloom_reader._arrays import Box, Floats, Ints
from spikeloom_reader._image.light import EIGHT_WAYS
from spikeloom_reader._image.regions import CELLS

_PAD = 3 * CELLS
_FAINTEST_RIDGE = 0.16
_SAME_LINE = 0.9 * CELLS
_NEAREST_LINE = 1.45 * CELLS


class Ridge(NamedTuple):
    """The middle of a line, in cells of the ink map."""

    x: Ints
    y: Floats


def ridges(density: Floats, region: Box) -> list[Ridge]:
    """Return the region's lines from top to bottom."""
    left, top, right, bottom = region
    own = np.pad(density[top:bottom, left:right], _PAD)
    smeared = ndimage.gaussian_filter(own, (0.45 * CELLS, 1.6 * CELLS))
    crest = smeared >= ndimage.maximum_filter1d(smeared, 2 * CELLS + 1, axis=0)
    crest &= smeared > _FAINTEST_RIDGE * np.quantile(smeared[own > 0], 0.7)
    labels, _ = ndimage.label(crest, EIGHT_WAYS)
    parts = []
    for label, box in enumerate(ndimage.find_objects(labels), 1):
        inside = labels[box] == label
        y = np.arange(box[0].start, box[0].stop) @ inside / inside.sum(0)
        parts.append(Ridge(np.arange(box[1].start, box[1].stop), y))
    lines = _joined(sorted(parts, key=lambda part: -len(part.x)))
    trimmed = [each for line in lines if (each := _trimmed(line, own)) is not None]
    return [Ridge(x + left - _PAD, y + top - _PAD) for x, y in _in_order(trimmed)]


def _joined(parts: list[Ridge]) -> list[Ridge]:
    """Add each part to the longer line that it continues, and drop those that shadow one."""
    lines: list[Ridge] = []
    for part in parts:
        offsets = [abs(_offset(part, line, lines)) for line in lines]
        if not lines or min(offsets) > _NEAREST_LINE:
            lines.append(part)
        elif min(offsets) < _SAME_LINE:
            line = lines[nearest := int(np.argmin(offsets))]
            x, first = np.unique(np.append(line.x, part.x), return_index=True)
            lines[nearest] = Ridge(x, np.append(line.y, part.y)[first])
    return lines


def _offset(part: Ridge, line: Ridge, lines: list[Ridge]) -> float:
    """Return how far `part` is below `line`. Across a gap, they bend as the longest line does."""
    shared = (part.x >= line.x[0]) & (part.x <= line.x[-1])
    if shared.sum() > CELLS:
        return float(np.median(part.y[shared] - np.interp(part.x[shared], *line)))
    start, end = slice(4 * CELLS), slice(-4 * CELLS, None)
    near, far = (start, end) if part.x[0] > line.x[0] else (end, start)
    bend = np.interp([part.x[near].mean(), line.x[far].mean()], *lines[0])
    return float(np.median(part.y[near]) - np.median(line.y[far]) - (bend[0] - bend[1]))


def _trimmed(line: Ridge, density: Floats) -> Ridge | None:
    """Smooth the ridge and end it where its ink ends."""
    x = np.arange(max(0, line.x[0] - 2 * CELLS), min(density.shape[1], line.x[-1] + 2 * CELLS))
    y = ndimage.gaussian_filter1d(np.interp(x, *line), 3 * CELLS, mode="nearest")
    rows = np.rint(y).astype(int) + np.arange(-CELLS, CELLS)[:, None]
    ink = density[np.clip(rows, 0, len(density) - 1), x].sum(0)
    inked = np.flatnonzero(ink)
    if ink.sum() < 0.2 * CELLS**2:
        return None
    return Ridge(x[inked[0] : inked[-1] + 1], y[inked[0] : inked[-1] + 1])


def _in_order(lines: list[Ridge]) -> list[Ridge]:
    longest = max(lines, key=lambda line: len(line.x), default=None)
    if longest is None:
        return []
    return sorted(lines, key=lambda line: np.median(line.y - np.interp(line.x, *longest)))
