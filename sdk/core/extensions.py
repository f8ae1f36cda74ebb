"""Plain descriptions that plugins hand over: file formats and commands."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from argparse import ArgumentParser, Namespace

    from spikeloom.core.circuits.circuit import Circuit


@dataclass(frozen=True)
class FileFormat:
    """A way to store circuits, chosen by the file's suffix (lower case, with its dot).

    `save` is given a temporary path, which takes the place of the user's file once it is whole.
    The options are the keywords that `load(path)` and `save(circuit, path)` take, each with a line
    of help. They become flags of the commands, whose values are read as JSON, or else as text.
    """

    name: str
    suffixes: tuple[str, ...]
    load: Callable[..., Circuit] | None = None
    save: Callable[..., None] | None = None
    load_options: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)
    save_options: Mapping[str, str] = field(default_factory=dict, kw_only=True, hash=False)


@dataclass(frozen=True)
class Command:
    """A subcommand of `spikeloom`. `run` returns the exit status, or None for 0."""

    name: str
    summary: str
    example: str
    add_arguments: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], int | None]
