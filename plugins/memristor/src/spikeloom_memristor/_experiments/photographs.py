"""Reads and writes photographs, and cuts them into patches."""

import warnings
from pathlib import Path

import numpy as np
from PIL import Image, ImageOps

import spikeloom as sl
from spikeloom.arguments import one_of
from spikeloom.files import replacing
from spikeloom_memristor._arrays.quantities import Floats

_BYTES_TO_READ = 24
_BYTES_A_PIXEL = 150  # The picture, its patches and their rebuilt copies, in float64.
_FORMATS = {"png": "PNG", "jpg": "JPEG", "jpeg": "JPEG", "tif": "TIFF", "tiff": "TIFF"}
_FORMATS |= {"bmp": "BMP", "webp": "WEBP"}
# Pillow would also take EPS, by running Ghostscript on it.
_READ = (*dict.fromkeys(_FORMATS.values()), "GIF", "PPM")


def read_photograph(path: Path, square: int | None = None) -> Floats:
    """Return rows x columns x RGB in [0, 1], upright, and on white where it was transparent.

    With `square`, the central square is scaled to that many pixels a side.
    """
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error", Image.DecompressionBombWarning)
            with Image.open(path, formats=_READ) as stored:
                size = stored.width * stored.height * (_BYTES_TO_READ if square else _BYTES_A_PIXEL)
                sl.require_memory(size, f"Coding {path}", "Scale the picture down.")
                image = _in_rgb(ImageOps.exif_transpose(stored), path)
    except (Image.DecompressionBombError, Image.DecompressionBombWarning) as error:
        raise sl.CapacityError(
            f"{path} has more than {Image.MAX_IMAGE_PIXELS:,} pixels. Scale it down."
        ) from error
    except (OSError, ValueError, SyntaxError) as error:
        if reason := getattr(error, "strerror", None):
            raise sl.FileError(f"Cannot read {path}: {reason}. Check the path.") from error
        raise sl.FileError(
            f"{path} is damaged, or is not a picture. Save it as one of {', '.join(_READ)}."
        ) from error
    if square:
        image = ImageOps.fit(image, (square, square), Image.Resampling.LANCZOS)
    return np.asarray(image, np.float64) / 255


def _in_rgb(image: Image.Image, path: Path) -> Image.Image:
    if image.mode.startswith("I;16") or (image.mode == "I" and path.suffix.lower() == ".pgm"):
        # Pillow's own conversion would clip at 255.
        image = Image.fromarray(np.rint(np.asarray(image) / 257).astype(np.uint8))
    elif image.mode in ("I", "F"):
        raise sl.FileError(f"{path} has 32-bit pixels of unknown range. Save it with 8 or 16 bits.")
    white = Image.new("RGBA", image.size, "white")
    return Image.alpha_composite(white, image.convert("RGBA")).convert("RGB")


def photograph_format(path: Path) -> str:
    return _FORMATS[one_of(path.suffix[1:].lower(), "picture format", _FORMATS)]


def write_photograph(path: Path, pixels: Floats) -> None:
    image = Image.fromarray(np.rint(255 * pixels.clip(0, 1)).astype(np.uint8))
    with replacing(path) as temporary:
        image.save(temporary, photograph_format(path))


def to_patches(pixels: Floats, side: int) -> Floats:
    """Return a row for each patch, in reading order. Edges are repeated to fill the last ones."""
    height, width, channels = pixels.shape
    padded = np.pad(pixels, [(0, -height % side), (0, -width % side), (0, 0)], "edge")
    tiles = padded.reshape(len(padded) // side, side, -1, side, channels)
    return tiles.swapaxes(1, 2).reshape(-1, side * side * channels)


def from_patches(patches: Floats, side: int, shape: tuple[int, ...]) -> Floats:
    height, width, channels = shape
    down, across = -(-height // side), -(-width // side)
    tiles = patches.reshape(down, across, side, side, channels).swapaxes(1, 2)
    return tiles.reshape(down * side, across * side, channels)[:height, :width]
