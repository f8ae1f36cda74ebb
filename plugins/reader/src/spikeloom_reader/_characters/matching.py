"""The whole of character matching: cut lines in, the candidates for each piece out."""

import string
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from spikeloom_reader._arrays import Floats, Ints
from spikeloom_reader._characters.attractors import Attractors
from spikeloom_reader._characters.patterns import patterns
from spikeloom_reader._image.cuts import BASELINE, HEIGHT, X_HEIGHT
from spikeloom_reader._image.layout import Line

_LINES_AT_ONCE = 12
_THICKEST_STROKE = 5.0


class Matches(NamedTuple):
    """Piece i runs from cut `first[i]` to `last[i]`, and may be `symbols[i]` at the `costs[i]`.

    `gaps` has the paper at each cut, and `veiled_gaps` what a stroke may cover. `severed` is
    the ink that each cut goes through, and `boxes` has the page's box of the ink after it.
    """

    first: Ints
    last: Ints
    widths: Ints
    symbols: Ints
    costs: Floats
    gaps: Floats
    veiled_gaps: Floats
    severed: Floats
    boxes: Ints
    letter_widths: Floats
    region: int
    begins_paragraph: bool


def matched(lines: list[Line], attractors: Attractors, resolution: int) -> list[Matches]:
    letter_widths = attractors.widths[: len(string.ascii_letters)]
    result = []
    for start in range(0, len(lines), _LINES_AT_ONCE):
        batch = lines[start : start + _LINES_AT_ONCE]
        inputs = [patterns(line.strip, line.pieces, resolution) for line in batch]
        finalists, times = attractors.race(np.concatenate(inputs))
        ends = np.cumsum([len(each) for each in inputs])[:-1]
        parts = (np.split(each, ends) for each in (finalists, attractors.costs(finalists, times)))
        for line, symbols, costs in zip(batch, *parts, strict=True):
            _, gaps, first, last, left, right = line.pieces
            result.append(
                Matches(
                    first,
                    last,
                    right - left,
                    symbols,
                    costs,
                    gaps,
                    _veiled_gaps(line),
                    _severed(line),
                    _boxes(line),
                    letter_widths,
                    line.region,
                    line.begins_paragraph,
                )
            )
    return result


def _veiled_gaps(line: Line) -> Floats:
    """Return the length of the run of columns, about each cut, that hold at most a stroke."""
    runs, count = ndimage.label(line.strip.sum(0) < _THICKEST_STROKE)
    lengths = np.bincount(runs, minlength=count + 1) * (np.arange(count + 1) > 0)
    columns = np.minimum(line.pieces.cuts[:, BASELINE - X_HEIGHT // 2], len(runs) - 1)
    return np.asarray(lengths[runs[columns]], float)


def _severed(line: Line) -> Floats:
    padded, rows = np.pad(line.strip, ((0, 0), (1, 1))), np.arange(HEIGHT)
    cuts = line.pieces.cuts
    return np.asarray(np.minimum(padded[rows, cuts], padded[rows, cuts + 1]).sum(1))


def _boxes(line: Line) -> Ints:
    count = len(line.pieces.cuts) - 1  # The first pieces are those between neighbouring cuts.
    left, right = line.pieces.left[:count], line.pieces.right[:count]
    running = np.pad(np.cumsum(line.strip > 0.3, 1), ((0, 0), (1, 0)))
    rows = running[:, right] > running[:, left]
    heights = np.array([rows.argmax(0), HEIGHT - 1 - rows[::-1].argmax(0)]) / (HEIGHT - 1)
    tops, bottoms = (line.frame[:, end, [left, right - 1]] for end in (0, 1))
    corners = (tops[:, None] + heights[:, None] * (bottoms - tops)[:, None]).reshape(2, 4, count)
    return np.concatenate([np.floor(corners.min(1)), np.ceil(corners.max(1))]).T.astype(np.int64)
