"""A file format of a plugin's own, with a name and a version."""

import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, dataclass, is_dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.errors import FileError
from spikeloom.core.support.arguments import whole_number
from spikeloom.core.support.disk import PathLike, replacing
from spikeloom.files._archives import DAMAGE, Arrays, arrays_in, opened, write_arrays
from spikeloom.files._text import read_text


@dataclass(frozen=True)
class StoredFormat:
    """Fields as JSON, or with arrays an `.npz` archive that has that JSON as its `header`.

    The fields begin with the `format`, which is `name`, and the `version`. `remedy` is a sentence
    that says how to make such a file again.

    >>> scores = StoredFormat("mine scores", 1, "Score them again.")
    >>> scores.write("scores.npz", {"seed": 3}, {"values": [0.5, 0.25]})
    >>> with scores.reading("scores.npz") as (fields, arrays):
    ...     fields["version"], fields["seed"], arrays["values"]
    (1, 3, array([0.5 , 0.25]))
    """

    name: str
    version: int
    remedy: str

    def write(
        self,
        path: PathLike,
        fields: Mapping[str, Any],
        arrays: Mapping[str, ArrayLike] | None = None,
    ) -> None:
        """Write the whole file or nothing. NumPy values and dataclasses may be among the fields."""
        header = {"format": self.name, "version": self.version, **fields}
        text = json.dumps(header, default=_plain, indent=1 if arrays is None else None)
        if arrays is not None:
            write_arrays(path, {"header": text.encode(), **arrays})
            return
        with replacing(path) as temporary:
            temporary.write_text(text + "\n")

    @contextmanager
    def reading(self, path: PathLike) -> Iterator[tuple[dict[str, Any], Arrays]]:
        """Yield the fields and arrays of this version or an earlier one, for the block to check.

        A missing field or a wrong value there is blamed on the file, and becomes a FileError.
        """
        with opened(path) as file:
            try:
                arrays = arrays_in(file, path) if file.read(2) == b"PK" else None
                text = read_text(path) if arrays is None else arrays.pop("header").item()
                fields = json.loads(text)
                name, version = fields["format"], whole_number(fields["version"], "version", 1)
            except (*DAMAGE, FileError) as error:
                raise FileError(
                    f"{path} is damaged, or is not a {self.name} file. {self.remedy}"
                ) from error
        if name != self.name:
            raise FileError(f"{path} is a {name!r:.60} file, not a {self.name} file. {self.remedy}")
        if version > self.version:
            raise FileError(
                f"{path} has version {version} of its format, but this installation reads up to "
                f"version {self.version}. Upgrade spikeloom and its plugins."
            )
        try:
            yield fields, arrays or {}
        except DAMAGE as error:
            cause = f"{error} is missing" if type(error) is KeyError else str(error).rstrip(".")
            raise FileError(f"{path} is damaged ({cause:.200}). {self.remedy}") from error


def _plain(value: Any) -> Any:
    if is_dataclass(value) and not isinstance(value, type):
        return asdict(value)
    array = np.asarray(value)
    return float(value) if array.dtype == object and not array.ndim else array.tolist()
