"""Lists and opens the pages of image files, and refuses bad ones by name."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from PIL import Image, TiffImagePlugin, UnidentifiedImageError

import spikeloom as sl
from spikeloom_reader._arrays import FilePath, Floats
from spikeloom_reader._image.grey import from_array, from_image

MOST_PIXELS = 64_000_000
_FORMATS = ("PNG", "JPEG", "TIFF", "BMP", "GIF", "WEBP", "PPM")
_SUBFILE_TYPE, _BITS, _PLANES = 254, 258, 284  # Tags of TIFF.
_THUMBNAIL = 1

Picture: TypeAlias = FilePath | Image.Image | NDArray[Any]


class Source(NamedTuple):
    """One page: a frame of a file, or an image in memory. `name` is what messages call it."""

    name: str
    picture: Picture
    frame: int = 0

    def grey(self) -> Floats:
        """Return the page's brightness from 0 to 1, turned as its rotation tag says."""
        if isinstance(self.picture, np.ndarray):
            return from_array(self.picture)
        if isinstance(self.picture, Image.Image):
            with _decoding(self.name):
                return from_image(self.picture)
        # Given a path, Pillow maps an uncompressed TIFF, and scrambles one with a rotation tag.
        with _decoding(self.name), Path(self.picture).open("rb") as file:
            image = _opened(file)
            image.seek(self.frame)
            return from_image(image)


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


def _opened(file: BinaryIO) -> Image.Image:
    is_tiff = file.read(4) in TiffImagePlugin.PREFIXES
    file.seek(0)
    # Image.open would refuse a whole book for the size of its first page.
    return TiffImagePlugin.TiffImageFile(file) if is_tiff else Image.open(file, formats=_FORMATS)


def _frames(path: str) -> list[Source | sl.SpikeloomError]:
    with _decoding(path), Path(path).open("rb") as file:
        image = _opened(file)
        if isinstance(image, TiffImagePlugin.TiffImageFile):
            return _tiff_pages(image, path)
        # Further frames of other formats are previews or animation, not pages.
        return [_within_limit(Source(path, path), *image.size)]


def _tiff_pages(
    image: TiffImagePlugin.TiffImageFile, path: str
) -> list[Source | sl.SpikeloomError]:
    """A damaged page costs only itself, as long as the file still leads on to the next."""
    found: list[Source | sl.SpikeloomError] = []
    for frame in count():
        name = f"{path}, page {len(found) + 1}" if image.is_animated else path
        try:
            image.seek(frame)
        except EOFError:
            break
        except Exception as error:  # Pillow's decoders raise many kinds.
            found.append(_refusal(name, error))
            if image.tell() == frame:
                continue
            break
        tags = image.tag_v2
        if frame and tags.get(_SUBFILE_TYPE) in (_THUMBNAIL, _THUMBNAIL + 2):
            continue
        if tags.get(_PLANES) == 2 and 16 in tags.get(_BITS, ())[1:]:  # Pillow would scramble it.
            found.append(_unknown_layout(name))
        else:
            found.append(_within_limit(Source(name, path, frame), *image.size))
    return found


def _within_limit(source: Source, width: int, height: int) -> Source | sl.SpikeloomError:
    return source if width * height <= MOST_PIXELS else _too_large(source.name)


def _too_large(name: str) -> sl.CapacityError:
    return sl.CapacityError(
        f"{name} is past the limit of {MOST_PIXELS:,} pixels a page. Scale it down or divide it."
    )


def _unknown_layout(name: str) -> sl.FileError:
    return sl.FileError(f"{name} has a rare layout of pixels. Save it as PNG, or with 8 bits.")


@contextmanager
def _decoding(name: str) -> Iterator[None]:
    try:
        yield
    except MemoryError:
        raise
    except Exception as error:  # Pillow's decoders raise many kinds.
        raise _refusal(name, error) from None


def _refusal(name: str, error: Exception) -> sl.SpikeloomError:
    if isinstance(error, Image.DecompressionBombError | Image.DecompressionBombWarning):
        return _too_large(name)
    if isinstance(error, UnidentifiedImageError):
        return sl.FileError(
            f"{name} is not an image, or is damaged. Give a PNG, JPEG or TIFF file."
        )
    if isinstance(error, OSError) and error.strerror:
        return sl.FileError(f"Cannot read {name}: {error.strerror}. Check the path.")
    if str(error) == "unknown pixel mode":
        return _unknown_layout(name)
    return sl.FileError(f"{name} is damaged ({error}). Save or copy it again.")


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
