"""What happens to a page: strokes and blots, then its pose, the light and the camera."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw
from scipy import ndimage

from spikeloom.arguments import real_number

_LIMITS = {
    "strokes": (0, 1),
    "blots": (0, 1),
    "tilt": (-45, 45),
    "curve": (-5, 5),
    "shadow": (0, 1),
    "blur": (0, 1),
    "noise": (0, 1),
}


@dataclass(frozen=True, kw_only=True)
class Damage:
    """The defaults are a bad copy. Lengths are in ems, so all sizes of type suffer alike.

    `strokes` is the share of letters with a stroke through them, and `blots` the share that are
    wholly covered. `tilt` is in degrees, and `curve` is how far the lines sag in the middle.
    `shadow` is the share of the light that a shadow takes. `blur` and `noise` are standard
    deviations, the latter as a share of white.
    """

    strokes: float = 0.04
    blots: float = 0.0
    tilt: float = 2.0
    curve: float = 0.0
    shadow: float = 0.35
    blur: float = 0.03
    noise: float = 0.04

    def __post_init__(self) -> None:
        for name, limits in _LIMITS.items():
            real_number(getattr(self, name), name, *limits)


class Letter(NamedTuple):
    left: float
    right: float
    middle: float


def damaged(
    image: Image.Image,
    letters: list[Letter],
    em: float,
    damage: Damage,
    random: np.random.Generator,
) -> Image.Image:
    draw = ImageDraw.Draw(image)
    for (left, right, y), chance in zip(letters, random.random(len(letters)), strict=True):
        if chance < damage.blots:
            draw.rectangle((left, y - 0.5 * em, right - 1, y + 0.35 * em), 0)
        elif chance < damage.blots + damage.strokes:
            x, y = (left + right) / 2, y + em * random.uniform(-0.1, 0.1)
            angle, reach = random.normal(0, 0.6), em * random.uniform(0.3, 0.5)
            dx, dy = reach * np.cos(angle), reach * np.sin(angle)
            draw.line((x - dx, y - dy, x + dx, y + dy), 0, round(em * random.uniform(0.07, 0.13)))
    if damage.curve:
        image = _curved(image, damage.curve * em)
    image = image.rotate(damage.tilt, Image.Resampling.BICUBIC, expand=True, fillcolor=255)
    grey = ndimage.gaussian_filter(np.asarray(image, np.float32) / 255, damage.blur * em)
    down, across = (np.linspace(-1, 1, side, dtype=np.float32) for side in grey.shape)
    angle = random.uniform(0, 2 * np.pi)
    depth = across * math.cos(angle) + down[:, None] * math.sin(angle) - random.uniform(-0.3, 0.5)
    grey = (0.08 + 0.87 * grey) * (1 - damage.shadow * (0.5 + 0.5 * np.tanh(5 * depth)))
    grey += damage.noise * random.standard_normal(grey.shape, np.float32)
    return Image.fromarray(np.rint(255 * np.clip(grey, 0, 1)).astype(np.uint8))


def _curved(image: Image.Image, sag: float) -> Image.Image:
    """Bend the lines as an open book does: more at the page's foot than at its head."""
    room = int(abs(sag)) + 1
    grey = np.pad(np.asarray(image), ((room, room), (0, 0)), constant_values=255)
    y, x = np.indices(grey.shape, np.float32)
    y -= sag * np.sin(np.pi * (x / grey.shape[1]) ** 1.4) * (0.5 + 0.5 * y / grey.shape[0])
    return Image.fromarray(ndimage.map_coordinates(grey, [y, x], order=1, mode="nearest"))
