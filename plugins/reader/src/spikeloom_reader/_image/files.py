"""Opens image files, and turns any kind of image into upright grey."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageOps, UnidentifiedImageError

import spikeloom as sl
from spikeloom_reader._arrays import FilePath, Floats

MOST_PIXELS = 64_000_000
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM")
_SUBFILE_TYPE, _THUMBNAIL = 254, 1
_LUMA = np.array([0.3, 0.59, 0.11], np.float32)

Picture: TypeAlias = FilePath | Image.Image | NDArray[Any]


class Source(NamedTuple):
    """One page: a frame of a file, or an image in memory. `name` is what messages call it."""

    name: str
    picture: Picture
    frame: int = 0

    def grey(self) -> Floats:
        """Return the page's brightness from 0 to 1, turned as its rotation tag says."""
        if isinstance(self.picture, np.ndarray):
            return _from_array(self.picture)
        if isinstance(self.picture, Image.Image):
            with _decoding(self.name):
                return _from_image(self.picture)
        # Given a path, Pillow maps an uncompressed TIFF, and scrambles one with a rotation tag.
        with _decoding(self.name), Path(self.picture).open("rb") as file:
            image = Image.open(file, formats=_FORMATS)
            image.seek(self.frame)
            return _from_image(image)


def sources(picture: Picture, name: str = "the image") -> list[Source | sl.SpikeloomError]:
    """List a picture's pages from its header alone. A refused page is listed as its error."""
    try:
        if isinstance(picture, str | os.PathLike):
            return _frames(os.fspath(picture))
        if isinstance(picture, Image.Image):
            return [_within_limit(Source(name, picture), *picture.size)]
        _check_array(picture, name)
        return [_within_limit(Source(name, picture), picture.shape[1], picture.shape[0])]
    except sl.SpikeloomError as error:
        return [error]


def _frames(path: str) -> list[Source | sl.SpikeloomError]:
    with _decoding(path), Image.open(path, formats=_FORMATS) as image:
        # Further frames of other formats are previews or animation, not pages.
        count = getattr(image, "n_frames", 1) if image.format == "TIFF" else 1
        found: list[Source | sl.SpikeloomError] = []
        for frame in range(count):
            image.seek(frame)
            if frame == 0 or not getattr(image, "tag_v2", {}).get(_SUBFILE_TYPE, 0) & _THUMBNAIL:
                name = f"{path}, page {len(found) + 1}" if count > 1 else path
                found.append(_within_limit(Source(name, path, frame), *image.size))
        return found


def _within_limit(source: Source, width: int, height: int) -> Source | sl.SpikeloomError:
    return source if width * height <= MOST_PIXELS else _too_large(source.name)


def _too_large(name: str) -> sl.CapacityError:
    return sl.CapacityError(
        f"{name} is past the limit of {MOST_PIXELS:,} pixels a page. Scale it down or divide it."
    )


@contextmanager
def _decoding(name: str) -> Iterator[None]:
    try:
        yield
    except (Image.DecompressionBombError, Image.DecompressionBombWarning):
        raise _too_large(name) from None
    except UnidentifiedImageError:
        raise sl.FileError(
            f"{name} is not an image, or is damaged. Give a PNG, JPEG or TIFF file."
        ) from None
    except MemoryError:
        raise
    except Exception as error:  # Pillow's decoders raise many kinds.
        if isinstance(error, OSError) and error.strerror:
            raise sl.FileError(f"Cannot read {name}: {error.strerror}. Check the path.") from None
        raise sl.FileError(f"{name} is damaged ({error}). Save or copy it again.") from None


def _check_array(array: object, name: str) -> None:
    if not isinstance(array, np.ndarray):
        raise sl.InputError(
            f"A page must be a file's path, a Pillow image or an array, not {array!r:.60}."
        )
    shaped = array.ndim == 2 or (array.ndim == 3 and array.shape[2] <= 4)
    if not (shaped and array.size and array.dtype.kind in "biuf" and np.isfinite(array).all()):
        raise sl.InputError(
            f"The array of {name} has the shape {array.shape} and the type {array.dtype}. Give "
            "finite numbers in rows and columns, with up to 4 channels."
        )


def _from_image(image: Image.Image) -> Floats:
    image = ImageOps.exif_transpose(image)
    if image.mode == "LAB":
        image = image.getchannel("L")
    elif not image.mode.startswith(("I", "F")):
        image = (
            image.convert("RGBA").convert("LA")
            if image.has_transparency_data
            else image.convert("L")
        )
    return _from_array(np.asarray(image))


def _from_array(array: NDArray[Any]) -> Floats:
    values = np.nan_to_num(np.atleast_3d(array).astype(np.float32), copy=False, posinf=0, neginf=0)
    transparent = values.shape[2] in (2, 4)
    colours = values[..., :-1] if transparent else values
    grey = colours[..., 0] if colours.shape[2] == 1 else colours @ _LUMA
    grey -= min(0, grey.min())
    grey /= 255 if array.dtype == np.uint8 else max(grey.max(), 1e-30)
    if transparent and (alpha := values[..., -1]).min() < alpha.max():
        alpha /= alpha.max()
        # Where only the type is opaque, it needs a backing of the opposite shade.
        light_type = alpha.mean() < 0.5 and np.average(grey, weights=alpha) > 0.6
        grey = grey * alpha + (1 - alpha) * (not light_type)
    return np.ascontiguousarray(grey, np.float32)
