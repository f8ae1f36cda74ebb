"""The data of an experiment: photographs, a NumPy archive, or digits in MNIST's format."""

import gzip
import math
import zlib
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.arguments import (
    real_numbers,
)
from spikeloom.files import read_arrays
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._experiments.photographs import read_photograph, to_patches

_PHOTOGRAPH_SIDE, _PATCH_SIDE, _TRAINING_SHARE = 128, 8, 0.8


class Samples(NamedTuple):
    """Rows of pixels in [0, 1], with labels for both parts or for neither."""

    train: Floats
    test: Floats
    train_labels: NDArray[Any] | None = None
    test_labels: NDArray[Any] | None = None

    @property
    def shape(self) -> tuple[int, ...]:
        """How to draw a row: as a grey square, a coloured square, or else a strip."""
        width = self.train.shape[1]
        grey, colour = math.isqrt(width), math.isqrt(width // 3)
        shapes = [(grey, grey), (colour, colour, 3), (1, width)]
        return next(shape for shape in shapes if math.prod(shape) == width)


def read_samples(paths: Sequence[Path], most: int) -> Samples:
    """Return the data at `paths`, with at most `most` training samples."""
    first = paths[0]
    if len(paths) > 1 or not (first.is_dir() or first.suffix.lower() == ".npz"):
        parts = _patches(paths)
    else:
        try:
            parts = _digits(first) if first.is_dir() else _archive(first)
        except sl.SpikeloomError:
            raise
        except (gzip.BadGzipFile, EOFError, ValueError, zlib.error) as error:
            raise sl.FileError(
                f"{first} is damaged, or holds other data. Save it again."
            ) from error
        except OSError as error:
            raise sl.FileError(f"Cannot read {first}: {error.strerror}. Check the path.") from error
    return _checked(parts, most, first)


def _checked(parts: dict[str, NDArray[Any]], most: int, path: Path) -> Samples:
    pixels, labels = [], []
    for name, rows in ("train", slice(most)), ("test", slice(None)):
        values = np.atleast_1d(parts[name])
        if (named := parts.get(f"{name}_labels")) is not None:
            if named.shape != values.shape[:1]:
                raise sl.FileError(
                    f"{path} has {len(values):,} {name} samples, but labels of shape "
                    f"{named.shape}. Give one label a sample."
                )
            labels.append(named[rows])
        values = values[rows]
        values = values.reshape(len(values), math.prod(values.shape[1:]))
        sl.require_memory(8 * values.size, f"Reading {path}", "Give a smaller --samples.")
        values = values / 255 if values.dtype == np.uint8 else values
        if not values.size:
            raise sl.FileError(f"{path} has no {name} samples. Give it at least one.")
        pixels.append(
            real_numbers(values, f"Unless it is saved as bytes, {path.name}'s {name}", 0, 1)
        )
    if len(labels) == 1 or pixels[0].shape[1] != pixels[1].shape[1]:
        raise sl.FileError(
            f"The two parts of {path} differ. Give both the same width, and labels or none."
        )
    if labels and (labels[0].dtype.kind not in "biuU" or len(np.unique(labels[0])) < 2):
        raise sl.FileError(
            f"The training labels of {path} must be whole numbers or text, of at least two classes."
        )
    return Samples(pixels[0], pixels[1], *labels)


def _patches(paths: Sequence[Path]) -> dict[str, NDArray[Any]]:
    pictures = (read_photograph(path, _PHOTOGRAPH_SIDE) for path in paths)
    patches = np.concatenate([to_patches(picture, _PATCH_SIDE) for picture in pictures])
    np.random.default_rng(0).shuffle(patches)
    train, test = np.split(patches, [round(_TRAINING_SHARE * len(patches))])
    return {"train": train, "test": test}


def _archive(path: Path) -> dict[str, NDArray[Any]]:
    arrays = read_arrays(path)
    if not {"train", "test"} <= set(arrays):
        raise sl.FileError(
            f"{path} holds {sorted(arrays)!s:.80}. Name its arrays 'train' and 'test'."
        )
    return arrays


def _digits(folder: Path) -> dict[str, NDArray[Any]]:
    return {
        part + suffix: _idx(folder, f"{prefix}-{kind}-ubyte")
        for part, prefix in (("train", "train"), ("test", "t10k"))
        for suffix, kind in (("", "images-idx3"), ("_labels", "labels-idx1"))
    }


def _idx(folder: Path, name: str) -> NDArray[np.uint8]:
    names = (f"{name}.gz", name, name.replace("-idx", ".idx"))
    path = next((folder / each for each in names if (folder / each).is_file()), None)
    if path is None:
        raise sl.FileError(
            f"{folder} has no {name}.gz. Name a folder with MNIST's four files, an .npz file, "
            "or the photographs themselves."
        )
    with path.open("rb") as stored:
        packed = stored.peek(2).startswith(b"\x1f\x8b")
        file = gzip.GzipFile(fileobj=stored) if packed else stored
        if len(head := file.read(4)) < 4 or not head.startswith(b"\0\0\x08"):
            raise ValueError("not an idx file of bytes")
        shape = np.frombuffer(file.read(4 * head[3]), ">u4", head[3]).tolist()
        sl.require_memory(2 * math.prod(shape), f"Reading {path}", "Check the file, or split it.")
        return np.frombuffer(file.read(math.prod(shape) + 1), np.uint8).reshape(shape)
