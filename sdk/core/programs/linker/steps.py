"""A program as the linker gets it: steps, each of which uses only earlier ones."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias

from spikeloom.core.codings import Coding
from spikeloom.core.errors import CodingError
from spikeloom.core.programs.brick import Brick


class Wire(NamedTuple):
    """One output of one step."""

    step: int
    output: str


@dataclass(frozen=True)
class Input:
    name: str
    coding: Coding


@dataclass(frozen=True)
class Feedback:
    name: str
    coding: Coding
    delay: int

    def check(self, source: Coding) -> None:
        if source != self.coding:
            raise CodingError(
                f"The feedback port {self.name!r} carries {self.coding}, but its source gives "
                f"{source}. Make them the same."
            )


@dataclass(frozen=True)
class Application:
    name: str
    variants: tuple[Brick, ...]
    arguments: tuple[Wire, ...]


Step: TypeAlias = Input | Feedback | Application


@dataclass(frozen=True)
class Recipe:
    name: str
    steps: tuple[Step, ...]
    outputs: Mapping[str, Wire]
    fed_back: Mapping[int, Wire]
    """The source of each feedback step."""
