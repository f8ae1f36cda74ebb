"""Turns pieces of a line into the attractors' input.

A piece is scaled to a square of `resolution` pixels. Its pattern says, for each zone of it,
how much ink there is and how much outline faces each of eight ways. Faces differ far less in this
than in their pixels. Nothing here is learned.
"""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from spikeloom_reader._arrays import Floats
from spikeloom_reader._image.cuts import HEIGHT, WIDEST, Pieces

ZONES = {15: (7, 4), 22: (8, 5), 30: (9, 5)}
"""The rows and columns of zones at each resolution."""

_MARGIN = 1
_WINDOW = WIDEST + 2 * _MARGIN
_PLANES = 9
_WIDTHS = np.linspace(np.log(2), np.log(WIDEST), 8)
_BATCH = 96  # So many squares stay in the processor's cache.


def pattern_size(resolution: int) -> int:
    rows, columns = ZONES[resolution]
    return rows * columns * _PLANES + len(_WIDTHS)


def squares(strip: Floats, pieces: Pieces, resolution: int) -> Floats:
    """Return each piece alone. It keeps its height in the line, which tells "o" from "O"."""
    padded = np.pad(strip, ((0, 0), (_MARGIN, _WINDOW)))
    windows = sliding_window_view(padded, _WINDOW, 1).transpose(1, 0, 2)[pieces.left]
    start = pieces.left[:, None] - _MARGIN
    low, high = (
        np.clip(pieces.cuts[each] - start, 0, _WINDOW) for each in (pieces.first, pieces.last)
    )
    windows *= _between()[low, high]
    down, across = _scalers(resolution)
    return np.asarray(down @ windows @ across[np.minimum(pieces.right - pieces.left, WIDEST)])


def patterns(strip: Floats, pieces: Pieces, resolution: int) -> Floats:
    """Return a row of numbers from -1 to 1 for each piece."""
    result = np.empty((len(pieces.left), pattern_size(resolution)), np.float32)
    images, zones = squares(strip, pieces, resolution), result[:, : -len(_WIDTHS)]
    for start in range(0, len(result), _BATCH):
        zones[start : start + _BATCH] = _zones(images[start : start + _BATCH])
    widths = np.log(pieces.right - pieces.left)[:, None]
    result[:, -len(_WIDTHS) :] = np.exp(-(((widths - _WIDTHS) / 0.5) ** 2))
    return np.minimum(2 * result - 1, 1)


def log_widths(rows: Floats) -> Floats:
    """Return about the log of the width of each pattern's piece."""
    weights = rows[:, -len(_WIDTHS) :] + 1
    return np.asarray(weights @ _WIDTHS / weights.sum(1))


def _zones(images: Floats) -> Floats:
    count, resolution, _ = images.shape
    slope, smooth, pool = _filters(resolution)
    rows = images.reshape(-1, resolution)
    across = smooth @ (rows @ slope.T).reshape(images.shape)
    down = slope @ (rows @ smooth.T).reshape(images.shape)
    planes = np.empty((_PLANES, *images.shape), np.float32)
    right, left = np.maximum(across, 0), np.maximum(-across, 0)
    lower, upper = np.maximum(down, 0), np.maximum(-down, 0)
    # Each slope is split between the nearest diagonal and the nearest axis.
    for plane, pair in enumerate(((right, lower), (right, upper), (left, lower), (left, upper))):
        np.minimum(*pair, out=planes[plane])
    for plane, (axis, a, b) in enumerate(
        ((right, 0, 1), (left, 2, 3), (lower, 0, 2), (upper, 1, 3)), 4
    ):
        np.subtract(axis, planes[a] + planes[b], out=planes[plane])
    planes[-1] = images
    pooled = (planes.reshape(_PLANES * count, -1) @ pool).reshape(_PLANES, count, -1)
    pooled[:4] *= np.sqrt(2)
    # Blur weakens every slope, so their overall strength is divided out.
    pooled[:-1] /= 0.05 + np.sqrt(np.square(pooled[:-1]).sum((0, 2)))[:, None] / 3.5
    pooled[-1] *= 0.6
    return np.sqrt(np.maximum(pooled, 0) + 0.004).transpose(1, 0, 2).reshape(count, -1)


@cache
def _between() -> Floats:
    """Entry [a, b] is 1 from column a up to column b."""
    columns, bounds = np.arange(_WINDOW), np.arange(_WINDOW + 1)[:, None]
    return ((columns >= bounds[:, None]) & (columns < bounds)).astype(np.float32)


@cache
def _scalers(resolution: int) -> tuple[Floats, Floats]:
    """Return the matrix that scales rows, and one that scales columns for each width."""
    across = []
    for width in range(WIDEST + 1):
        span = np.hypot(width + 2, 7)  # A narrow piece is not stretched to fill the square.
        across.append(_resampler(_MARGIN + (width - span) / 2, span, _WINDOW, resolution).T)
    return _resampler(0, HEIGHT, HEIGHT, resolution), np.array(across)


def _resampler(start: float, span: float, size: int, resolution: int) -> Floats:
    step = span / resolution
    centres, reach = start + (np.arange(resolution)[:, None] + 0.5) * step, max(step, 1.0)
    weights = np.maximum(1 - np.abs(np.arange(size) + 0.5 - centres) / reach, 0) / reach
    return np.asarray(weights, np.float32)


@cache
def _filters(resolution: int) -> tuple[Floats, Floats, Floats]:
    after, before = np.eye(resolution, k=1), np.eye(resolution, k=-1)
    slope = (after - before) * resolution / 22
    smooth = (after + before + 2 * np.eye(resolution)) / 4
    places = (np.arange(resolution)[:, None] + 0.5) / resolution
    rows, columns = (
        np.exp(-0.5 * ((places - np.linspace(edge, 1 - edge, count)) * count / 0.42) ** 2)
        for count, edge in zip(ZONES[resolution], (0.09, 0.12), strict=True)
    )
    pool = np.kron(rows / rows.sum(0), columns / columns.sum(0))
    pool[pool < 1e-7] = 0  # Subnormal numbers are slow.
    return slope.astype(np.float32), smooth.astype(np.float32), pool.astype(np.float32)
