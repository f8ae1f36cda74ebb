"""The whole of image processing: a grey page in, its cut lines in reading order out."""

from typing import NamedTuple

import numpy as np

from spikeloom_reader._arrays import Box, Floats
from spikeloom_reader._image.cuts import Pieces, cut
from spikeloom_reader._image.light import Ink, find_ink
from spikeloom_reader._image.lines import ridges
from spikeloom_reader._image.regions import InkMap, only_type, regions, upright_map
from spikeloom_reader._image.strips import Baseline, fitted, straightened, with_agreed_heights

_PARAGRAPH_GAP = 1.25  # Times the usual distance between baselines.
_WIDEST_LEADING = 5.2  # In x-heights.


class Line(NamedTuple):
    """`frame[axis, end, column]` is the page's x or y at the top or bottom of a strip's column."""

    strip: Floats
    pieces: Pieces
    frame: Floats
    region: int
    begins_paragraph: bool


class Layout(NamedTuple):
    """`versions` has the page's lines once for each size that its type may have."""

    ink: Ink
    grid: InkMap
    regions: list[Box]
    versions: list[list[Line]]


def lay_out(grey: Floats) -> Layout | None:
    """Return None if the page has no type."""
    ink = find_ink(grey)
    if ink is None or not (ink := only_type(ink)).mask.any():
        return None
    grid = upright_map(ink)
    boxes = regions(grid.density)
    found = [
        (region, baseline)
        for region, box in enumerate(boxes)
        for ridge in ridges(grid.density, box)
        if (baseline := fitted(ink, grid, ridge)) is not None
    ]
    homes = [region for region, _ in found]
    versions = with_agreed_heights([baseline for _, baseline in found])
    return Layout(ink, grid, boxes, [_lines(ink, grid, boxes, each, homes) for each in versions])


def _lines(
    ink: Ink, grid: InkMap, boxes: list[Box], baselines: list[Baseline], homes: list[int]
) -> list[Line]:
    lines = []
    for region, box in enumerate(boxes):
        own = [line for line, at in zip(baselines, homes, strict=True) if at == region]
        for baseline, begins in zip(own, _paragraph_starts(own), strict=True):
            strip, frame = straightened(ink, grid, baseline, (box[0], box[2]))
            if len((pieces := cut(strip)).first):
                lines.append(Line(strip, pieces, frame, region, begins))
    return lines


def _paragraph_starts(lines: list[Baseline]) -> list[bool]:
    """A paragraph begins after extra space, with an indent, or with another size of type."""
    if len(lines) < 2:
        return [True] * len(lines)
    sizes = np.array([line.x_height for line in lines])
    steps = np.array([*map(_distance, lines[:-1], lines[1:])]) / np.minimum(sizes[:-1], sizes[1:])
    usual = np.quantile(steps, 0.25, method="lower")
    starts = (steps > _PARAGRAPH_GAP * usual) | (
        steps > max(_WIDEST_LEADING, usual * (len(steps) > 3) * 1.1)
    )
    starts |= np.abs(np.log(sizes[1:] / sizes[:-1])) > 0.2
    lefts, rights = (
        np.array([line.x[end] for line in lines]) / np.median(sizes) for end in (0, -1)
    )
    # The margin is taken from the lines nearby, since in a photograph it may slant.
    margin = np.array([np.quantile(lefts[max(0, i - 3) : i + 4], 0.3) for i in range(len(lines))])
    indented = (lefts - margin > 1.3)[1:]
    deepest = np.maximum(lefts[:-1], np.append(lefts[2:], -np.inf))
    after_short = rights[:-1] < np.quantile(rights, 0.8) - 3
    starts |= indented & (after_short | (lefts[1:] - deepest > 1.3))
    return [True, *starts.tolist()]


def _distance(upper: Baseline, lower: Baseline) -> float:
    short, long = sorted((upper, lower), key=lambda line: line.length)
    return abs(float(np.median(short.y - np.interp(short.x, long.x, long.y))))
