"""Saves and loads circuits, in the format that the file's suffix names."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import numpy as np

from spikeloom.core.circuits.circuit import Circuit, check_ports
from spikeloom.core.circuits.shares import Share
from spikeloom.core.errors import FileError, InputError, unknown_name, warn
from spikeloom.core.extensions import FileFormat
from spikeloom.core.machines.snapshot import Snapshot
from spikeloom.core.registry import installed
from spikeloom.core.support.disk import PathLike, checked_path, replacing
from spikeloom.files._loom import LOOM
from spikeloom.files._snapshots import save_snapshot


def save(circuit: Circuit | Snapshot, path: PathLike, **options: Any) -> None:
    """Write all of a circuit to exactly `path`: as `.loom`, unless a plugin claims the suffix.

    `options` are the format's. It also writes a machine's snapshot, which `load_snapshot` reads.
    """
    if isinstance(circuit, Snapshot):
        _require_known(options, (), "writing a snapshot")
        save_snapshot(circuit, path)
        return
    check_ports(circuit)
    kind = writable_format(path)
    assert kind.save is not None
    _require_known(options, kind.save_options, f"writing {kind.name} files")
    with replacing(path) as temporary:
        kind.save(circuit, temporary, **options)
    if kind is LOOM and (suffix := Path(path).suffix.lower()) not in ("", *LOOM.suffixes):
        warn(f"No installed plugin writes {suffix} files, so {path} is in the .loom format.")


def load(
    path: PathLike, *, ending_on: range | None = None, lazy: bool = False, **options: Any
) -> Circuit:
    """Read a circuit. With `ending_on`, it has only the synapses that end on those neurons.

    From a `.loom` file the other synapses are then not read at all. With `lazy`, none is read until
    it is needed, so that each process can read its own `Share`. `options` are the format's own.
    """
    if ending_on is not None and not (
        isinstance(ending_on, range)
        and ending_on.step == 1
        and 0 <= ending_on.start <= ending_on.stop
    ):
        raise InputError(f"ending_on must be a range of neurons without gaps, not {ending_on!r}.")
    kind = format_of(path)
    if kind.load is None:
        raise FileError(f"Cannot read {path}: {kind.name} files can only be written.")
    _require_known(options, kind.load_options, f"reading {kind.name} files")
    try:
        whole = kind.load(Path(path), **options)
    except OSError as error:
        raise FileError(f"Cannot read {path}: {error.strerror or error}. Check the path.") from None
    if ending_on is not None:
        first, end = (min(n, whole.neuron_count) for n in (ending_on.start, ending_on.stop))
        return Share.of(whole, np.arange(first, end)).circuit
    if not lazy:
        whole._read_synapses()
    return whole


def _require_known(options: Collection[str], known: Collection[str], work: str) -> None:
    for name in options:
        if not known:
            raise InputError(f"There are no options for {work}. Remove {name!r}.")
        if name not in known:
            raise unknown_name(f"option for {work} called", name, known)


def writable_format(path: PathLike) -> FileFormat:
    kind = format_of(path)
    if kind.save is None:
        raise FileError(f"Cannot write {path}: {kind.name} files can only be read. Use .loom.")
    return kind


def format_of(path: PathLike) -> FileFormat:
    """Return the format whose suffix is the longest that ends the file's name, or else .loom."""
    name = checked_path(path).name.lower()
    formats = installed().file_formats.values()
    ends = [(len(end), kind) for kind in formats for end in kind.suffixes if name.endswith(end)]
    return max(ends, key=lambda pair: pair[0], default=(0, LOOM))[1]
