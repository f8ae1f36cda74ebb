"""Fits each line's baseline and x-height, and resamples the line as a straight strip."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spikeloom_reader._arrays import Floats, Mask
from spikeloom_reader._image.cuts import BASELINE, HEIGHT, X_HEIGHT, with_full_contrast
from spikeloom_reader._image.light import EIGHT_WAYS, Ink
from spikeloom_reader._image.lines import Ridge
from spikeloom_reader._image.regions import CELLS, InkMap

_FINE = 3  # Samples to a cell, while a line is measured.
_UNIT = _FINE * CELLS
_CAPITAL_HEIGHT = 1.4
_LENGTH_A_DEGREE = 11  # A baseline's polynomial gains a degree with so many x-heights of length.
_HIGHEST_DEGREE = 7
_SURE_LENGTH = 14 * CELLS
_OVERHANG = 6


class Baseline(NamedTuple):
    """Points along the feet of a line's letters, and its x-height, in cells of the ink map."""

    x: Floats
    y: Floats
    x_height: float
    has_ascenders: bool = True

    @property
    def length(self) -> float:
        return float(self.x[-1] - self.x[0])


def fitted(ink: Ink, grid: InkMap, ridge: Ridge, size: float = 1.0) -> Baseline | None:
    """Measure a line whose type is about `size` times the page's. None means that it is no type."""
    x = np.arange(ridge.x[0] - 1, ridge.x[-1] + 1, size / _FINE * 1.5)
    middle = np.interp(x, *ridge)
    offsets = np.arange(-round(1.45 * _UNIT), round(1.15 * _UNIT) + 1) * size / _FINE
    band = _sampled(ink, grid, x, middle + offsets[:, None])
    core = np.abs(offsets) < 0.4 * CELLS * size
    level = 0.5 * float(np.quantile(band[core], 0.93))
    labels, count = ndimage.label(band > max(level, 0.02), EIGHT_WAYS)
    own = (np.bincount(labels[core].ravel(), minlength=count + 1) > 0)[labels] & (labels > 0)
    inked = own.any(0)
    if inked.sum() < 3:
        return None
    tops, feet = (
        middle[inked] + _edge(band[::way, inked], own[::way, inked], level, offsets[::way])
        for way in (1, -1)
    )
    unit = CELLS * size
    # Most columns end on the baseline. The highest ends, under arches and bars, are passed over.
    depths = feet - middle[inked]
    guess = middle[inked] + _mode(depths[depths >= np.quantile(depths, 0.2)], 0.12 * unit)
    curve = _robust_curve(x[inked], feet, guess, unit)
    heights = curve(x[inked]) - tops
    tall = heights[heights > 0.5 * unit]
    if len(tall) < 3:
        return None
    x_height = _mode(tall, 0.06 * unit)
    if size == 1 and max(x_height, np.median(feet - tops)) > 1.55 * unit:
        return fitted(ink, grid, ridge, 2.0)
    y = curve(np.clip(x, *x[inked][[0, -1]]))
    return Baseline(x, y, x_height, bool((tall > 1.2 * x_height).mean() > 0.015))


def _sampled(ink: Ink, grid: InkMap, x: Floats, y: Floats) -> Floats:
    columns, rows = grid.to_image(x, y)
    return np.asarray(ndimage.map_coordinates(ink.darkness, [rows, columns], order=1))


def _edge(band: Floats, own: Mask, level: float, offsets: Floats) -> Floats:
    """Return where each column's ink begins, to a part of a sample."""
    first, columns = own.argmax(0), np.arange(band.shape[1])
    inside, outside = band[first, columns], band[np.maximum(first - 1, 0), columns]
    back = np.clip((inside - level) / np.maximum(inside - outside, 1e-6), 0, 1)
    return np.asarray(offsets[first] - back * (offsets[1] - offsets[0]))


def _mode(values: Floats, spread: float) -> float:
    trials = np.quantile(values, np.linspace(0.02, 0.98, 49))
    weights = np.exp(-0.5 * ((values - trials[:, None]) / spread) ** 2)
    return float(np.average(values, weights=weights[weights.sum(1).argmax()] + 1e-12))


def _robust_curve(x: Floats, feet: Floats, guess: Floats, unit: float) -> np.polynomial.Legendre:
    """Fit a polynomial to the feet near the guess, so that descenders and arches do not count."""
    length = np.ptp(x) / unit
    degree = 0 if length < 7 else min(_HIGHEST_DEGREE, 1 + int(length / _LENGTH_A_DEGREE))
    terms = np.polynomial.legendre.legvander(2 * (x - x[0]) / np.ptp(x) - 1, degree)
    for spread in (0.2, 0.15, 0.1, 0.08, 0.07):
        weights = np.exp(-0.5 * ((feet - guess) / (spread * unit)) ** 2)
        normal = terms.T * (weights + 0.02)
        targets = (weights * feet + 0.02 * guess) / (weights + 0.02)
        coefficients = np.linalg.lstsq(normal @ terms, normal @ targets)[0]
        guess = terms @ coefficients
    return np.polynomial.Legendre(coefficients, domain=(x[0], x[-1]))


def with_agreed_heights(lines: list[Baseline]) -> list[list[Baseline]]:
    """Correct the x-height of lines that are short or all capitals by that of the others.

    Letters all of one height may be capitals or small ones, so then there are two answers.
    """
    own = np.array([line.x_height for line in lines])
    sure = np.array([line.has_ascenders and line.length > _SURE_LENGTH for line in lines])
    plain = np.array([line.has_ascenders for line in lines])
    if not plain.any() or (not sure.any() and any(line.length > _SURE_LENGTH for line in lines)):
        return [[line._replace(x_height=line.x_height / _CAPITAL_HEIGHT) for line in lines], lines]
    trusted = np.flatnonzero(sure if sure.any() else plain)
    agreed = []
    for index, line in enumerate(lines):
        near = trusted[np.argsort(np.abs(trusted - index), kind="stable")[:5]]
        usual = float(np.median(own[near]))
        ratio = line.x_height / usual
        if sure[index]:
            height = usual if 0.93 < ratio < 1.07 else line.x_height
        elif line.has_ascenders:
            height = usual if 0.7 < ratio < 1.55 else line.x_height
        else:
            height = usual if ratio < 1.6 else line.x_height / _CAPITAL_HEIGHT
        agreed.append(line._replace(x_height=height))
    return [agreed]


def straightened(
    ink: Ink, grid: InkMap, line: Baseline, limits: tuple[int, int]
) -> tuple[Floats, Floats]:
    """Return the strip, and the page's x and y at the top and the bottom of its columns."""
    step = line.x_height / X_HEIGHT
    reach = 0.9 * line.x_height
    x = np.arange(
        max(line.x[0] - reach, limits[0] - CELLS), min(line.x[-1] + reach, limits[1] + CELLS), step
    )
    heights = np.arange(-_OVERHANG, HEIGHT + _OVERHANG)[:, None] + 0.5 - BASELINE
    y = np.interp(x, line.x, line.y) + heights * step
    if step * grid.cell > 1.6:  # Large type is averaged, since single samples would miss hairlines.
        shifts = step * np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) / 4
        tall = np.mean([_sampled(ink, grid, x + dx, y + dy) for dx, dy in shifts], 0)
    else:
        tall = _sampled(ink, grid, x, y)
    inner = slice(_OVERHANG, -_OVERHANG)
    strip = with_full_contrast((tall * ~_neighbours(tall))[inner])
    frame = np.array(grid.to_image(x, y[inner][[0, -1]]))
    return strip, ((frame + 0.5) / ink.scale).astype(np.float32)


def _neighbours(tall: Floats) -> Mask:
    """Mark the ink that reaches in from the lines above and below."""
    body = slice(_OVERHANG + BASELINE - X_HEIGHT - 2, _OVERHANG + BASELINE + 1)
    labels, count = ndimage.label(tall > 0.35 * np.quantile(tall[body], 0.95), EIGHT_WAYS)
    foreign = np.zeros(count + 1, bool)
    foreign[labels[: _OVERHANG - 2]] = foreign[labels[-_OVERHANG - 1 :]] = True
    foreign[labels[body]] = foreign[0] = False
    return np.asarray(
        ndimage.maximum_filter(foreign[labels], 3) & (foreign[labels] | (labels == 0))
    )
