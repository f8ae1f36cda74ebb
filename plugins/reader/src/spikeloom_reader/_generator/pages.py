"""Sets a text in pages, and damages them."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import spikeloom as sl
from spikeloom.arguments import real_number, whole_number
from spikeloom_reader._arrays import FilePath
from spikeloom_reader._characters.fonts import load_face, sized
from spikeloom_reader._generator.damage import Damage, Letter, damaged

# In ems.
_MARGIN, _GUTTER, _LEADING, _TEXT_WIDTH = 3.0, 2.0, 1.4, 36.0


@dataclass(frozen=True)
class MadePage:
    """A grey image, and its text with the same line breaks and a blank line between paragraphs."""

    image: Image.Image = field(repr=False)
    text: str


def make_pages(
    text: str,
    *,
    font: FilePath = "DejaVuSerif",
    size: int = 32,
    lines: int = 36,
    columns: int = 1,
    damage: Damage | None = None,
    seed: int = 0,
) -> Iterator[MadePage]:
    """Set `text`, whose paragraphs are parted by blank lines, in type of `size` pixels to the em.

    `font` is a font file or the name of one of Matplotlib's, and `lines` is a column's length.
    Pages are made one at a time, as they are asked for.

    >>> (page,) = make_pages("He soon found the place.", size=20)
    >>> page.image.size, page.text
    ((840, 148), 'He soon found the place.')
    """
    if not isinstance(text, str):
        raise sl.InputError(f"The text must be a string, not {text!r:.60}.")
    if not isinstance(damage, Damage | None):
        raise sl.InputError(f"damage must be a Damage or None, not {damage!r:.60}.")
    typeface = sized(load_face(font), real_number(size, "size", 8, 100))
    lines, columns = whole_number(lines, "lines", 1, 100), whole_number(columns, "columns", 1, 3)
    random = np.random.default_rng(whole_number(seed, "seed", 0, 2**64 - 1))
    width = size * (_TEXT_WIDTH - _GUTTER * (columns - 1)) / columns
    rows = list(_wrapped(text, typeface, width))

    def page(own: list[str]) -> MadePage:
        image, letters = _drawn(own, typeface, lines, width)
        return MadePage(
            damaged(image, letters, size, damage, random) if damage else image,
            "\n".join(own).strip(),
        )

    pages = (
        rows[start : start + lines * columns] for start in range(0, len(rows), lines * columns)
    )
    return (page(own) for own in pages if any(own))


def _wrapped(text: str, font: ImageFont.FreeTypeFont, width: float) -> Iterator[str]:
    paragraphs = "\n".join(line.strip() for line in text.splitlines()).split("\n\n")
    for index, words in enumerate(filter(None, map(str.split, paragraphs))):
        if index:
            yield ""
        row = ""
        for word in words:
            if font.getlength(word) > width:
                raise sl.InputError(f"The word {word!r:.40} is wider than a column. Divide it.")
            if font.getlength(f"{row} {word}".strip()) > width:
                yield row
                row = ""
            row = f"{row} {word}".strip()
        yield row


def _drawn(
    rows: list[str], font: ImageFont.FreeTypeFont, lines: int, width: float
) -> tuple[Image.Image, list[Letter]]:
    em = font.size
    extent = 2 * _MARGIN + _TEXT_WIDTH, 2 * _MARGIN + _LEADING * min(lines, len(rows))
    image = Image.new("L", (round(em * extent[0]), round(em * extent[1])), 255)
    draw, letters = ImageDraw.Draw(image), []
    advances = {character: font.getlength(character) for character in set("".join(rows))}
    x_height = -font.getbbox("x", anchor="ls")[1]
    for index, row in enumerate(rows):
        x = em * _MARGIN + index // lines * (width + em * _GUTTER)
        y = round(em * (_MARGIN + 1 + _LEADING * (index % lines)))
        draw.text((round(x), y), row, 0, font, anchor="ls")
        pens = np.cumsum([0, *(advances[character] for character in row)])
        pens = x + pens * font.getlength(row) / max(pens[-1], 1)
        letters += [
            Letter(pens[at], pens[at + 1], y - x_height / 2)
            for at, character in enumerate(row)
            if character.isalpha()
        ]
    return image, letters
