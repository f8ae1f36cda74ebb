"""From YAML to nodes. Only the parser's events are used, so nothing in a file can run as code."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import spikeloom as sl
from spikeloom.files import read_text
from spikeloom_workbench._descriptions.nodes import Node
from spikeloom_workbench._networks.origins import located

MAX_CHARACTERS = 2**20
MAX_NODES = 10**6
MAX_DEPTH = 32
_CHARACTERS_A_NODE = 32  # A long word is read again for each alias, so it counts as several.
_NOTHING = ("", "~", "null", "Null", "NULL")
_MERGE = "<<"


def read_nodes(path: Path) -> Node:
    from ruamel.yaml import YAML
    from ruamel.yaml.error import YAMLError

    # No encoding takes more than four bytes for a character.
    if path.is_file() and path.stat().st_size > 4 * MAX_CHARACTERS:
        raise _too_long(path)
    if len(text := read_text(path)) > MAX_CHARACTERS:
        raise _too_long(path)
    text = text.replace("\N{NO-BREAK SPACE}", " ")  # As pasted from a web page.
    try:
        return _Composer(path, YAML(typ="safe", pure=True).parse(text)).document()
    except (YAMLError, AssertionError, ValueError, OverflowError) as error:
        raise _malformed(path, text, error) from None


class _Composer:
    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        from ruamel.yaml import events as kinds

        self._path, self._events, self._kinds = path, events, kinds
        self._anchors: dict[str, Node] = {}

    def document(self) -> Node:
        starts = (e for e in self._events if isinstance(e, self._kinds.DocumentStartEvent))
        documents = (self._node(next(self._events), 0) for _ in starts)
        filled = (node for node in documents if node.value is not None)
        first, second = next(filled, None), next(filled, None)
        if second:
            raise second.error("A second document begins here. Remove the --- before it.")
        return first or Node(None, f"{self._path}, line 1")

    def _node(self, event: Any, level: int) -> Node:
        line = f"{self._path}, line {event.start_mark.line + 1}"
        if isinstance(event, self._kinds.AliasEvent):
            if event.anchor not in self._anchors:
                raise located(
                    line,
                    f"*{event.anchor:.40} repeats no anchor that is complete above it. "
                    "If it is a name, put it in quotes.",
                )
            return replace(self._anchors[event.anchor], line=line)
        if event.tag is not None:
            raise located(line, f"Descriptions have no tags. Remove {str(event.tag)!r:.60}.")
        self._anchors.pop(event.anchor, None)
        _require_within(line, 1, level)
        if isinstance(event, self._kinds.ScalarEvent):
            empty = not event.style and event.value in _NOTHING
            size = 1 + len(event.value) // _CHARACTERS_A_NODE
            node = Node(None if empty else event.value, line, bool(event.style), size)
        else:
            node = self._collection(line, level)
            if isinstance(event, self._kinds.MappingStartEvent):
                node.value = _entries(node.several())
        if event.anchor:
            self._anchors[event.anchor] = node
        return node

    def _collection(self, line: str, level: int) -> Node:
        items: list[Node] = []
        node = Node(items, line)
        while not isinstance(event := next(self._events), self._kinds.CollectionEndEvent):
            items.append(item := self._node(event, level + 1))
            node.size, node.depth = node.size + item.size, max(node.depth, item.depth + 1)
            _require_within(item.line, node.size, level + node.depth)
        return node


def _entries(items: list[Node]) -> dict[str, Node]:
    entries: dict[str, Node] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if key.text() in entries:
            first = entries[key.text()].line.rpartition(", ")[2]
            raise key.error(f"{key.text()!r:.60} is already on {first}. Remove or rename one.")
        entries[key.text()] = replace(value, line=key.line)
    if merged := entries.pop(_MERGE, None):
        sources = reversed(merged.several())  # The first to have a key gives its value.
        return {key: node for each in sources for key, node in each.entries().items()} | entries
    return entries


def _require_within(line: str, size: int, depth: int) -> None:
    if size > MAX_NODES:
        message = f"Aliases make more than {MAX_NODES:,} values, the limit. Use templates instead."
        raise located(line, message, sl.CapacityError)
    if depth > MAX_DEPTH:
        message = f"This is nested more than {MAX_DEPTH} deep, the limit. Use named templates."
        raise located(line, message, sl.CapacityError)


def _too_long(path: Path) -> sl.CapacityError:
    return sl.CapacityError(
        f"{path} has more than {MAX_CHARACTERS:,} characters, the limit for a description. "
        "Move long lists of synapses to a table."
    )


def _malformed(path: Path, text: str, error: Exception) -> sl.SpikeloomError:
    mark, opening = getattr(error, "problem_mark", None), getattr(error, "context_mark", None)
    lines = text.split("\n")
    row = mark.line if mark else text.count("\n", 0, getattr(error, "position", 0))
    problem = getattr(error, "problem", None) or str(error).partition("\n")[0]
    lacks_colon = "find expected ':'" in problem
    if opening and lacks_colon:
        row = opening.line
    elif opening and opening.line < row:
        problem += f", in what begins on line {opening.line + 1}"
    if "\t" in "".join(lines[row : row + 1]):
        remedy = "Use spaces in place of tabs."
    elif "'['" in problem or "*" in "".join(lines[row : row + 1]):
        remedy = 'Put a path in quotes, as in "cells[0]" or "*".'
    elif lacks_colon:
        remedy = "Write 'name: value', with a space after the colon, and check the indentation."
    else:
        remedy = "Check the indentation, brackets and quotes."
    return located(f"{path}, line {row + 1}", f"This is not valid YAML: {problem}. {remedy}")
