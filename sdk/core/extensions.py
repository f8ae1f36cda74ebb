"""Plain descriptions that plugins hand over: file formats and commands."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from argparse import ArgumentParser, Namespace
    from pathlib import Path

    from spikeloom.core.circuit import Circuit


@dataclass(frozen=True)
class FileFormat:
    """A way to store circuits, chosen by the file's suffix (lower case, with its dot).

    `save` is given a temporary path, which takes the place of the user's file once it is whole.
    """

    name: str
    suffixes: tuple[str, ...]
    load: Callable[[Path], Circuit] | None = None
    save: Callable[[Circuit, Path], None] | None = None


@dataclass(frozen=True)
class Command:
    """A subcommand of `spikeloom`. `run` returns the exit status, or None for 0."""

    name: str
    summary: str
    example: str
    add_arguments: Callable[[ArgumentParser], None]
    run: Callable[[Namespace], int | None]
