"""Finds fonts, and draws their characters at one x-height."""

import io
import os
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

import numpy as np
from PIL import Image, ImageDraw, ImageFont

import spikeloom as sl
from spikeloom_reader._arrays import FilePath, Floats
from spikeloom_reader._characters import alphabet

# Matplotlib's faces, and how much of the training each gets. Most pages are upright and regular.
_SHIPPED = {
    "DejaVuSans": 3.0,
    "DejaVuSerif": 3.0,
    "STIXGeneral": 4.0,
    "cmr10": 2.0,
    "cmss10": 2.0,
    "DejaVuSansMono": 1.0,
    "cmtt10": 1.0,
    "DejaVuSans-Bold": 0.5,
    "DejaVuSerif-Bold": 0.5,
    "STIXGeneralBol": 0.7,
    "cmb10": 0.5,
    "DejaVuSans-Oblique": 0.5,
    "DejaVuSerif-Italic": 0.5,
    "STIXGeneralItalic": 0.8,
}
_PILLOW_SHARE, _ADDED_SHARE = 3.0, 3.0
# TeX's fonts have other signs at the places of some marks.
_TEX_LACKS = '"'
_LARGEST_FONT = 100 * 2**20


class Face(NamedTuple):
    name: str
    data: bytes
    share: float


class Glyph(NamedTuple):
    """`ink` is as high as the line, and begins `offset` columns after the pen."""

    ink: Floats
    offset: int
    advance: float


def training_faces(added: tuple[FilePath, ...]) -> list[Face]:
    faces = [load_face(name)._replace(share=share) for name, share in _SHIPPED.items()]
    if isinstance(default := ImageFont.load_default(10), ImageFont.FreeTypeFont):
        faces.append(Face("Aileron", default.font_bytes, _PILLOW_SHARE))
    return faces + [load_face(each) for each in added]


def load_face(font: FilePath) -> Face:
    """Read a font file, or one of Matplotlib's by its name."""
    if not isinstance(font, str | os.PathLike):
        raise sl.InputError(f"A font must be a file's path or a name, not {font!r:.60}.")
    path = _shipped_folder() / f"{font}.ttf" if font in _SHIPPED else Path(font)
    try:
        with path.open("rb") as file:
            data = file.read(_LARGEST_FONT)
    except OSError as error:
        raise sl.FileError(
            f"Cannot read the font {font}: {error.strerror}. Name a .ttf or .otf file, or a "
            "built-in face such as DejaVuSerif, DejaVuSans or STIXGeneral."
        ) from None
    face = Face(path.stem, data, _ADDED_SHARE)
    try:
        drawn = sized(face, 40).getbbox("x")
    except OSError:
        raise sl.FileError(f"{font} is not a scalable font. Name a .ttf or .otf file.") from None
    if drawn[3] <= drawn[1] or not _has(sized(face, 40), "x"):
        raise sl.FileError(f"The font {font} has no Latin letters. Name another.")
    return face


def sized(face: Face, size: float) -> ImageFont.FreeTypeFont:
    return ImageFont.truetype(io.BytesIO(face.data), size, layout_engine=ImageFont.Layout.BASIC)


def glyphs(face: Face, height: int, baseline: int, x_height: int) -> dict[str, Glyph]:
    """Draw every character of the alphabet that the face has, and the space."""
    font = sized(face, 200 * x_height / -sized(face, 200).getbbox("x", anchor="ls")[1])
    drawn = {" ": Glyph(np.zeros((height, 1), np.float32), 0, font.getlength(" "))}
    for symbol in alphabet.CHARACTERS:
        character = alphabet.LIGATURES.get(symbol, symbol)
        foreign = character in _TEX_LACKS or not character.isascii()
        if not _has(font, character) or (face.name.startswith("cm") and foreign):
            continue
        left, _, right, _ = map(int, font.getbbox(character, anchor="ls"))
        image = Image.new("L", (right - left + 1, height))
        ImageDraw.Draw(image).text((-left, baseline), character, 255, font, anchor="ls")
        if image.getbbox():
            ink = np.asarray(image, np.float32) / 255
            drawn[symbol] = Glyph(ink, left, font.getlength(character))
    return drawn


def _has(font: ImageFont.FreeTypeFont, character: str) -> bool:
    """A font draws the same sign for every character that it lacks."""
    return bytes(font.getmask(character)) != bytes(font.getmask("\U0010fffd"))


def _shipped_folder() -> Path:
    spec = find_spec("matplotlib")  # Importing it would take longer than reading a page.
    if spec is None or spec.origin is None:
        raise sl.UnsupportedError(
            "The reader needs Matplotlib's fonts. Run: pip install matplotlib"
        )
    return Path(spec.origin).parent / "mpl-data/fonts/ttf"
