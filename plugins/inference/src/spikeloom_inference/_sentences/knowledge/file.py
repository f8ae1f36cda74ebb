"""The knowledge file: a zip archive of NumPy arrays, whose checksums reveal damage."""

import io
import os
import zipfile
import zlib
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.files import replacing
from spikeloom_inference._checks import FilePath

Arrays: TypeAlias = Mapping[str, NDArray[Any]]
Built = TypeVar("Built")

VERSION = 1
_MARK = "spikeloom-knowledge"
_REMEDY = "Make it again with 'spikeloom learn'."
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    ArithmeticError,
    EOFError,
    LookupError,
    OSError,
    RuntimeError,
    TypeError,
    ValueError,
)


def write_arrays(path: FilePath, arrays: Arrays) -> None:
    with replacing(path) as temporary, zipfile.ZipFile(temporary, "w") as archive:
        for name, array in {_MARK: np.array(VERSION), **arrays}.items():
            packing = zipfile.ZIP_STORED if array.dtype.kind == "f" else zipfile.ZIP_DEFLATED
            if array.dtype.kind == "i":
                array = array.astype(np.min_scalar_type(array.max()))
            content = io.BytesIO()
            np.save(content, array, allow_pickle=False)
            # A ZipInfo has a fixed date, so the same books give the same file.
            archive.writestr(zipfile.ZipInfo(f"{name}.npy"), content.getvalue(), packing, 3)


def read_arrays(path: FilePath, build: Callable[[Arrays], Built]) -> Built:
    """Return what `build` makes of the arrays. It raises ValueError where they do not agree."""
    name = os.fspath(path)
    try:
        file = Path(name).open("rb")  # noqa: SIM115
    except FileNotFoundError:
        raise sl.FileError(f"{name} does not exist. Make it with 'spikeloom learn'.") from None
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise sl.FileError(f"{name} cannot be read: {reason}. Name a knowledge file.") from None
    with file:
        if _MARK.encode() not in file.read(64):
            raise sl.FileError(f"{name} is not a knowledge file. Make one with 'spikeloom learn'.")
        try:
            with zipfile.ZipFile(file) as archive:
                return build(_contents(name, archive))
        except _DAMAGE as error:
            raise sl.FileError(f"{name} is damaged ({error}). {_REMEDY}") from None


def _contents(name: str, archive: zipfile.ZipFile) -> Arrays:
    def read(member: str) -> NDArray[Any]:
        array: NDArray[Any] = np.load(io.BytesIO(archive.read(member)), allow_pickle=False)
        return array.astype(np.int64) if array.dtype.kind == "u" else array

    if (version := int(read(f"{_MARK}.npy"))) > VERSION:
        raise sl.FileError(
            f"{name} is a knowledge file of version {version}, but this spikeloom reads up to "
            f"version {VERSION}. Upgrade spikeloom-inference, or learn the books again."
        )
    size = sum(member.file_size for member in archive.infolist())
    sl.require_memory(8 * size, f"Loading {name}", "Learn from less text.")
    return {member.removesuffix(".npy"): read(member) for member in archive.namelist()}
