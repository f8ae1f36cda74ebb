"""Makes training patterns: lines of random characters, distorted, then cut as a page's are."""

import string
from collections.abc import Mapping

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from spikeloom_reader._arrays import Floats, Ints
from spikeloom_reader._characters import alphabet
from spikeloom_reader._characters.alphabet import NUMBER
from spikeloom_reader._characters.fonts import Face, Glyph, glyphs
from spikeloom_reader._characters.patterns import patterns
from spikeloom_reader._image import cuts
from spikeloom_reader._image.cuts import BASELINE, HEIGHT, X_HEIGHT, Pieces

_FINE = 2  # Lines are set at twice the strip's scale, where weight can change by small steps.
_LINE_LENGTH = 90
# Wrong cuts far outnumber characters, so only a share of them is kept.
_SHARES = {
    alphabet.STRAY: 0.5,
    alphabet.BLOT: 0.4,
    **dict.fromkeys(alphabet.MISCUTS, 0.12),
    alphabet.MISCUTS[-1]: 0.5,
}
_KEPT = np.array([_SHARES.get(symbol, 1.0) for symbol in alphabet.SYMBOLS])
_MISCUT_WIDTHS = (20, 28)
_UNUSED = -1
_FREQUENCY = {
    **dict.fromkeys(string.ascii_lowercase, 3.0),
    **dict.fromkeys("jqxz", 1.5),
    **dict.fromkeys("etaoinshrl", 5.0),
    **dict.fromkeys(".,", 4.0),
    **dict.fromkeys("[]/&%$*=+", 0.5),
    " ": 25.0,
}


class Typesetter:
    def __init__(self, face: Face) -> None:
        self._glyphs = glyphs(face, _FINE * HEIGHT, _FINE * BASELINE, _FINE * X_HEIGHT)
        self._symbols = list(self._glyphs)
        weights = np.array([_FREQUENCY.get(symbol, 1.0) for symbol in self._symbols])
        self._chances = weights / weights.sum()

    def samples(self, resolution: int, random: np.random.Generator) -> tuple[Floats, Ints]:
        """Return the patterns of one line, and the number of each one's symbol."""
        text = [
            self._symbols[i]
            for i in random.choice(len(self._symbols), _LINE_LENGTH, p=self._chances)
        ]
        fine, amounts = _set(text, self._glyphs, random)
        columns, rows = _warp(fine.shape[1], random)
        weighted = ndimage.map_coordinates(_reweighted(fine, random), [rows, columns], order=1)
        struck, blots = _struck(weighted, random)
        strip = cuts.with_full_contrast(_degraded(struck, random))
        pieces = cuts.cut(strip)
        numbers = np.array([NUMBER[symbol] for symbol in text if symbol != " "])
        labels = _labels(pieces, _ink_before(fine, pieces, rows, columns), blots, amounts, numbers)
        used = np.flatnonzero((labels != _UNUSED) & (random.random(len(labels)) < _KEPT[labels]))
        return patterns(strip, pieces.only(used), resolution), labels[used]


def _set(
    text: list[str], drawn: Mapping[str, Glyph], random: np.random.Generator
) -> tuple[Floats, Floats]:
    """Return the line, and the amount of ink in each character."""
    own = [drawn[symbol] for symbol in text]
    tracking = random.uniform(-1.5, 1.5) + random.normal(0, 0.7, len(own))
    pens = 40 + np.append(0, np.cumsum([each.advance for each in own] + tracking)).astype(int)
    line = np.zeros((_FINE * HEIGHT, pens[-1] + 80), np.float32)
    for pen, (ink, offset, _) in zip(pens, own, strict=False):
        line[:, pen + offset : pen + offset + ink.shape[1]] += ink
    return line, np.array([drawn[symbol].ink.sum() for symbol in text if symbol != " "])


def _reweighted(fine: Floats, random: np.random.Generator) -> Floats:
    """Make the strokes thinner or thicker, and round their corners."""
    soft = ndimage.uniform_filter(fine, 3)
    if random.random() < 0.35:
        return np.asarray(soft)
    return np.asarray(np.clip((soft - random.uniform(0.2, 0.6)) * 2.5 + 0.5, 0, 1))


def _warp(width: int, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return where each pixel of the strip comes from, so that one face stands for many."""

    def wave(size: int, length: float, strength: float) -> Floats:
        noise = ndimage.gaussian_filter1d(random.normal(size=size), length)
        return np.asarray(noise * strength * np.sqrt(3.5 * length), np.float32)

    step = _FINE * np.exp(random.normal(0.02, 0.09))
    count = int(width / step)
    columns = np.cumsum(step * np.exp(wave(count, 3, 0.11)), dtype=np.float32)
    columns *= (width - 1) / columns[-1]
    height = (np.arange(HEIGHT, dtype=np.float32)[:, None] + 0.5 - BASELINE) / X_HEIGHT
    above, below = np.minimum(height + 1, 0), np.maximum(height, 0)
    moved = height * (1 + random.normal(0, 0.03)) + random.normal(0, 0.02) + wave(count, 25, 0.02)
    moved += above * (random.normal(0, 0.13) + wave(count, 10, 0.08))
    moved += below * (random.normal(0, 0.13) + wave(count, 10, 0.08))
    moved += np.sin(np.pi * np.clip(height, -1, 0)) * wave(count, 8, 0.04)
    lean = (height + 0.5) * (random.normal(0, 0.8) + wave(count, 10, 0.5))
    return columns + lean, _FINE * (moved * X_HEIGHT + BASELINE) - 0.5


def _ink_before(fine: Floats, pieces: Pieces, rows: Floats, columns: Floats) -> Floats:
    """Return the characters' ink to the left of each cut, in the line as it was set."""
    places = np.arange(HEIGHT), np.minimum(pieces.cuts, columns.shape[1] - 1)
    heights = np.arange(len(fine))
    nearest = np.abs(rows[places][:, None] - heights[:, None]).argmin(2)
    carried = np.take_along_axis(columns[places], nearest, 1).round().astype(int)
    running = np.cumsum(fine, 1)
    return np.asarray(running[heights, np.clip(carried, 0, fine.shape[1] - 1)].sum(1))


def _struck(strip: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """Return the strip with strokes, scratches, specks and blots, and the blots alone."""
    if random.random() < 0.4:
        return strip, np.zeros_like(strip)
    size = (_FINE * strip.shape[1], _FINE * HEIGHT)
    layers = [Image.new("L", size) for _ in range(3)]
    dark, light, blots = map(ImageDraw.Draw, layers)
    unit = _FINE * X_HEIGHT
    for x in random.uniform(0, size[0], size[0] // (5 * unit)):
        y, kind = _FINE * BASELINE - unit * random.normal(0.55, 0.25), random.random()
        if kind < 0.07:
            top, bottom = _FINE * BASELINE + unit * random.uniform((-1.7, 0), (-1.0, 0.5))
            blots.rectangle((x, top, x + unit * random.uniform(0.7, 2.5), bottom), 255)
        elif kind < 0.15:
            y, radius = random.uniform(0, size[1]), random.uniform(1, 2.5)
            dark.ellipse((x - radius, y - radius, x + radius, y + radius), 255)
        else:
            level = random.random() < 0.55
            angle = random.normal(0, 0.2) if level else random.uniform(0, np.pi)
            reach = unit * random.uniform(0.5, 2.2 if level else 1.2)
            dx, dy = reach * np.cos(angle), reach * np.sin(angle)
            pen = light if kind < 0.25 else dark
            pen.line(
                (x - dx, y - dy, x + dx, y + dy), 255, round(unit * random.uniform(0.08, 0.33))
            )
    ink, paper, hidden = (np.asarray(each.reduce(_FINE), np.float32) / 255 for each in layers)
    return np.maximum(strip * (1 - paper), np.maximum(ink, hidden)), hidden


def _degraded(strip: Floats, random: np.random.Generator) -> Floats:
    blur = random.uniform(0.2, 0.8) if random.random() < 0.5 else random.uniform(0.7, 1.5)
    strip = ndimage.gaussian_filter(strip, blur, truncate=3)
    if random.random() < 0.6:
        noise = ndimage.gaussian_filter(
            random.standard_normal(strip.shape, np.float32), 0.8, truncate=2
        )
        strip += noise * random.uniform(0, 0.2) * strip.max()
    if random.random() < 0.1 and blur < 1:
        strip = ndimage.gaussian_filter((strip > random.uniform(0.3, 0.5)).astype(np.float32), 0.5)
    return strip


def _labels(pieces: Pieces, before: Floats, blots: Floats, amounts: Floats, numbers: Ints) -> Ints:
    """Tell what each piece holds, from how much of the characters' ink lies before its cuts."""
    bounds = np.append(0, np.cumsum(amounts))
    start, end = before[pieces.first], before[pieces.last]
    index = np.clip(np.searchsorted(bounds, (start + end) / 2) - 1, 0, len(numbers) - 1)
    error = (np.abs(start - bounds[index]) + np.abs(end - bounds[index + 1])) / amounts[index]
    width = pieces.right - pieces.left
    kind = np.where(end - start < 0.8 * amounts[index], 0, 1 + np.digitize(width, _MISCUT_WIDTHS))
    labels = np.where(error > 0.25, NUMBER[alphabet.MISCUTS[0]] + kind, _UNUSED)
    labels = np.where(error < 0.13, numbers[index], labels)
    # A small neighbour, such as a comma, adds little ink, but it must not be swallowed.
    beside = np.pad(amounts, 1, mode="edge")
    taken = (bounds[index] - start) / beside[index], (end - bounds[index + 1]) / beside[index + 2]
    labels[(np.maximum(*taken) > 0.6) & (error < 0.5)] = NUMBER[alphabet.MISCUTS[-1]]
    labels[end - start < 3] = NUMBER[alphabet.STRAY]
    covered = np.diff(cuts.ink_before(blots, pieces.cuts)[[pieces.first, pieces.last]], axis=0)[0]
    labels[covered > 3 * width] = _UNUSED
    labels[(covered > 0.75 * X_HEIGHT * width) & (width < 22)] = NUMBER[alphabet.BLOT]
    return np.asarray(labels)
