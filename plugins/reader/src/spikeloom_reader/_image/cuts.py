"""Cuts a straight line of text wherever a character might end, and lists the possible characters.

A cut is a path of least ink from the top of the strip to its bottom, so it bends round an overhang
and passes through the thinnest place of letters that touch. A piece is what lies between two cuts.
Pieces overlap: an "m" is offered whole and in parts, and the later stages choose.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spikeloom_reader._arrays import Floats, Ints

# Every line is scaled to a strip of these proportions, in pixels.
HEIGHT, BASELINE, X_HEIGHT = 32, 24, 14
WIDEST = 36

_X_LINE = BASELINE - X_HEIGHT
_MIDDLE, _OTHER_ANCHORS = 17, (12, 22)
_BEND_COST = 0.1
_THICKEST_CUT, _CLEAN_CUT = 7.0, 0.8
_LEAST_INK = 1.6
_LONGEST_UNCUT = 9
_WIDEST_INNER_GAP = 4
_MOST_PARTS = 7
_INKED = 0.3


class Pieces(NamedTuple):
    """Piece i lies between `cuts[first[i]]` and `cuts[last[i]]`, from column `left` up to `right`.

    A cut has a column for each row of the strip. `gaps` is the width of the paper at each cut.
    """

    cuts: Ints
    gaps: Floats
    first: Ints
    last: Ints
    left: Ints
    right: Ints

    def only(self, chosen: Ints) -> "Pieces":
        return Pieces(self.cuts, self.gaps, *(column[chosen] for column in self[2:]))


def with_full_contrast(strip: Floats) -> Floats:
    """Make the paper 0 and the usual ink 1. Greys stay, since they tell much about blurred type."""
    dark = strip[strip > 0.4 * np.quantile(strip[_X_LINE:BASELINE], 0.97)]
    level = max(float(np.quantile(dark, 0.75)), 1e-3) if dark.size else 1.0
    return np.clip((strip / level - 0.2) / 0.75, 0, 1).astype(np.float32)


def ink_before(strip: Floats, cuts: Ints) -> Floats:
    """Return the amount of ink to the left of each cut."""
    running = np.pad(np.cumsum(strip, 1, dtype=float), ((0, 0), (1, 0)))
    return np.asarray(running[np.arange(HEIGHT), cuts].sum(1))


def cut(strip: Floats) -> Pieces:
    cuts = _distinct(strip, *_cheap_paths(strip))
    left, right = _extents(strip, cuts, slice(None))
    inked = right > left
    cuts = cuts[np.append(True, inked)]
    cuts[-1] = strip.shape[1]
    left, right = left[inked], right[inked]
    gaps = np.concatenate([[np.inf], left[1:] - right[:-1], [np.inf]])
    columns: list[tuple[Ints, ...]] = []
    for parts in range(1, max(1, min(_MOST_PARTS, len(left))) + 1):
        first = np.arange(len(left) - parts + 1)
        members = first[:, None] + np.arange(parts)
        start, end = left[members].min(1), right[members].max(1)
        whole = (gaps[members[:, 1:]] <= _WIDEST_INNER_GAP).all(1) & (end - start <= WIDEST)
        whole &= (gaps[members[:, 1:]] > 0).sum(1) <= 2
        whole |= parts == 1
        columns.append((first[whole], first[whole] + parts, start[whole], end[whole]))
    # An "f" or a "j" reaches into a space, so the gap between the letters' bodies counts too.
    body_left, body_right = _extents(strip, cuts, slice(_X_LINE + 1, BASELINE))
    insets = np.minimum([body_left - left, right - body_right], 3) * (body_right > body_left)
    gaps[1:-1] += 0.5 * (insets[0, 1:] + insets[1, :-1])
    return Pieces(cuts, gaps, *map(np.concatenate, zip(*columns, strict=True)))


def _cheap_paths(strip: Floats) -> tuple[Ints, Floats]:
    """Return the paths that are cheaper than their neighbours, and their costs."""
    cost = ndimage.convolve1d(strip * strip, [0.08, 0.84, 0.08], axis=1)
    (down, above), (up, below) = _sweep(cost), _sweep(cost[::-1])
    through, below = down + up[::-1] - cost, below[::-1]
    paths, costs = [], []
    for row in (_MIDDLE, *_OTHER_ANCHORS):
        own = through[row]
        chosen = own <= ndimage.minimum_filter1d(own, 5)
        chosen &= own < (_THICKEST_CUT if row == _MIDDLE else _CLEAN_CUT)
        chosen[1:] &= ~(chosen[:-1] & (own[1:] == own[:-1]))
        starts: Ints = np.flatnonzero(chosen)
        if row == _MIDDLE:
            starts = _filled(starts, own)
        path = np.empty((len(starts), HEIGHT), np.int64)
        path[:, row] = starts
        for at in range(row, 0, -1):
            path[:, at - 1] = path[:, at] + above[at, path[:, at]]
        for at in range(row, HEIGHT - 1):
            path[:, at + 1] = path[:, at] + below[at, path[:, at]]
        paths.append(path)
        costs.append(own[starts])
    return np.concatenate(paths), np.concatenate(costs)


def _sweep(cost: Floats) -> tuple[Floats, Ints]:
    """Return the least cost of reaching each pixel from the top, and the step that leads back."""
    total, steps = cost.copy(), np.zeros(cost.shape, np.int8)
    padded = np.full(cost.shape[1] + 2, np.inf, cost.dtype)
    for row in range(1, HEIGHT):
        straight = total[row - 1]
        padded[1:-1] = straight + _BEND_COST
        bent = np.minimum(padded[:-2], padded[2:])
        steps[row] = np.where(padded[:-2] < padded[2:], -1, 1) * (bent < straight)
        total[row] += np.minimum(bent, straight)
    return total, steps


def _filled(starts: Ints, costs: Floats) -> Ints:
    """Add cuts to long stretches that have none, as under a blot."""
    uncut = costs > _CLEAN_CUT
    uncut[starts] = False
    edges = np.flatnonzero(np.diff(uncut, prepend=False, append=False)).reshape(-1, 2)
    extra = [
        np.linspace(start, end, (end - start) // 4 + 1)[1:-1].astype(np.int64)
        for start, end in edges[edges[:, 1] - edges[:, 0] > _LONGEST_UNCUT]
    ]
    return np.concatenate([starts, *extra])


def _distinct(strip: Floats, paths: Ints, costs: Floats) -> Ints:
    """Keep the cheapest of the paths that divide the ink alike, in order and without crossings."""
    ends = np.repeat([[0], [strip.shape[1]]], HEIGHT, 1)
    paths, costs = np.concatenate([ends, paths]), np.append([-1.0, -1.0], costs)
    before = ink_before(strip, paths)
    order = np.argsort(before, kind="stable")
    group = np.cumsum(np.diff(before[order], prepend=-np.inf) > _LEAST_INK)
    ranked = np.lexsort((costs[order], group))
    kept = order[ranked[np.diff(group[ranked], prepend=0) > 0]]
    return np.maximum.accumulate(paths[kept], axis=0)


def _extents(strip: Floats, cuts: Ints, rows: slice) -> tuple[Ints, Ints]:
    """Return the first column with ink between each two cuts, and the one after the last."""
    width = strip.shape[1]
    inked, columns, bounds = strip[rows] > _INKED, np.arange(width), cuts[:, rows].T
    following = np.minimum.accumulate(np.where(inked, columns, width)[:, ::-1], 1)[:, ::-1]
    preceding = np.maximum.accumulate(np.where(inked, columns + 1, 0), 1)
    starts = np.take_along_axis(following, np.minimum(bounds[:, :-1], width - 1), 1)
    ends = np.take_along_axis(preceding, np.maximum(bounds[:, 1:] - 1, 0), 1)
    present = (starts < bounds[:, 1:]) & (ends > bounds[:, :-1])
    return np.where(present, starts, width).min(0), np.where(present, ends, 0).max(0)
