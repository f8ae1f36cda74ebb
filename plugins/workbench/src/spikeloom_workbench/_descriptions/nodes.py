"""The lists, mappings and words of a description, each with its file and line.

A word stays text until its place says what it must be, so a part may be called `no` or `1e3`.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from typing import Any

import spikeloom as sl
from spikeloom_workbench._networks.origins import at_line, located

_WHOLE = re.compile(r"[-+]?[0-9]+(_[0-9]+)*")
_REAL = re.compile(r"[-+]?([0-9]++(_[0-9]++)*+\.?[0-9]*|\.[0-9]+)(e[-+]?[0-9]+)?|[-+]?\.?inf")
_TRUTHS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}
_LONGEST_WHOLE = 30


@dataclass(eq=False)
class Node:
    """`value` is None where nothing is written. `size` counts the nodes in it, aliases expanded."""

    value: str | list[Node] | dict[str, Node] | None
    line: str
    quoted: bool = False
    size: int = 1
    depth: int = 0

    def here(self) -> AbstractContextManager[None]:
        """Name this line in any error, and in any declaration."""
        return at_line(self.line)

    def error(self, message: str) -> sl.SpikeloomError:
        return located(self.line, message)

    def text(self) -> str:
        if not isinstance(self.value, str):
            raise self.expected("a name")
        return self.value

    def number(self) -> Any:
        text = self.value.strip().lower() if isinstance(self.value, str) else ""
        text = text.replace("\N{MINUS SIGN}", "-")
        if _WHOLE.fullmatch(text) and len(text) <= _LONGEST_WHOLE:
            return int(text)
        if not _REAL.fullmatch(text):
            raise self.expected("a number such as 3, 0.25 or 1e-3")
        return float(text.replace(".inf", "inf"))

    def numbers(self) -> Any:
        """Return a number, or nested lists of them."""
        if isinstance(self.value, list):
            return [each.numbers() for each in self.value]
        return self.number()

    def truth(self) -> bool:
        if not self.is_truth():
            raise self.expected("true or false")
        return _TRUTHS[self.text().lower()]

    def is_truth(self) -> bool:
        return isinstance(self.value, str) and self.value.lower() in _TRUTHS

    def is_number(self) -> bool:
        return isinstance(self.value, str) and bool(_REAL.fullmatch(self.value.lower()))

    def plain(self) -> Any:
        """Return ordinary values, for the options of a brick or coding. Quotes keep text text."""
        if isinstance(self.value, list):
            return [each.plain() for each in self.value]
        if isinstance(self.value, dict):
            return {key: each.plain() for key, each in self.value.items()}
        if self.quoted or not (self.is_number() or self.is_truth()):
            return self.value
        return self.number() if self.is_number() else self.truth()

    def several(self) -> list[Node]:
        """Return a list's items. One item needs no list."""
        if isinstance(self.value, list):
            return self.value
        return [] if self.value is None else [self]

    def entries(self) -> dict[str, Node]:
        """Return a mapping whose keys are the user's names."""
        if isinstance(self.value, str | list):
            raise self.expected("entries of the form 'name: value'")
        return dict(self.value or {})

    def fields(self, kind: str, known: Collection[str], required: Iterable[str] = ()) -> Fields:
        """Return a mapping whose keys must be among the `known`, in any letter case."""
        fields: Fields = {}
        for key, node in self.entries().items():
            if node.value is None and key.isdecimal():
                raise node.error(f"{key!r} stands alone. Write decimals with a point: 0.5.")
            with node.here():
                name = keyword(key, kind, known)
            if fields.setdefault(name, node) is not node:
                raise node.error(f"{name!r} is given twice. Remove one.")
        for name in required:
            if name not in fields:
                raise self.error(f"The {kind} {name!r} is missing. Add it.")
        return fields

    def field(self, name: str) -> Node | None:
        return next((node for key, node in self.entries().items() if key.lower() == name), None)

    def choice(self, kind: str, known: Collection[str]) -> str:
        with self.here():
            return keyword(self.text(), kind, known)

    def expected(self, wanted: str) -> sl.SpikeloomError:
        kinds = {list: "a list", dict: "entries of the form 'name: value'", type(None): "nothing"}
        found = kinds.get(type(self.value)) or f"{self.value!r:.40}"
        return self.error(f"Expected {wanted}, but found {found}.")


Fields = dict[str, Node]


def keyword(word: str, kind: str, known: Collection[str]) -> str:
    """Return the known word that differs at most in letter case, and in - or a space for _."""
    if word in known:
        return word
    for name in known:
        if name.lower() == re.sub("[- ]", "_", word.lower()):
            return name
    raise sl.unknown_name(kind, word, known)
