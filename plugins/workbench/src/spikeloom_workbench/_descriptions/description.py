"""Reads a description, with the files that it draws on, into a template."""

from __future__ import annotations

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import spikeloom as sl
from spikeloom.files import format_of
from spikeloom_workbench._descriptions.leaves import as_block, read_brick, read_group
from spikeloom_workbench._descriptions.nodes import Fields, Node
from spikeloom_workbench._descriptions.parsing import read_nodes
from spikeloom_workbench._descriptions.policies import Triggers, read_policy
from spikeloom_workbench._descriptions.ports import read_port
from spikeloom_workbench._descriptions.wiring import read_wiring
from spikeloom_workbench._networks import Block, Group, Template
from spikeloom_workbench._networks.limits import MAX_DEPTH
from spikeloom_workbench._networks.template import contains_itself

VERSION = 1
SUFFIXES = (".yaml", ".yml")
_BODY = ("parts", "wiring", "policies", "inputs", "outputs")
_TOP = ("version", "seed", "include", "templates", "triggers", *_BODY)
_PLACING = ("at", "copies", "pitch")
_KINDS = ("model", "template", "parts", "file", "brick")

Content = Group | Block | Template


class Library:
    """The descriptions that have been read, each once, and what is being read now."""

    def __init__(self) -> None:
        self._read: dict[Path, Description] = {}
        self._open: dict[Path, Path] = {}
        self._depth = 0

    def description(self, path: Path) -> Description:
        if (real := Path(os.path.realpath(path))) in self._open:
            circle = [*list(self._open.values())[list(self._open).index(real) :], path]
            raise sl.InputError(
                f"{path} includes itself: {' > '.join(map(str, circle))}. "
                "Move what they share to another file."
            )
        if real not in self._read:
            self._open[real] = path
            with self.deeper():
                self._read[real] = Description(path, self)
            del self._open[real]
        return self._read[real]

    @contextmanager
    def deeper(self) -> Iterator[None]:
        if self._depth > 3 * MAX_DEPTH:  # A level can take a file, a name and a list of parts.
            raise sl.CapacityError(
                f"Templates and files nest more than {MAX_DEPTH} deep, the limit. Nest less deeply."
            )
        self._depth += 1
        yield
        self._depth -= 1


class Description:
    """One file. All its templates are read and checked, whether or not they are placed."""

    def __init__(self, path: Path, library: Library) -> None:
        self._path, self._library, self._root = path, library, read_nodes(path)
        _require_version(self._root)
        fields = self._root.fields("section", _TOP)
        empty = Node(None, self._root.line)
        self._triggers = Triggers(fields.get("triggers", empty).entries())
        self._definitions = fields.get("templates", empty).entries()
        self._contents: dict[str, Content] = {}
        self._seen: dict[tuple[object, ...], Content] = {}
        self._open: list[str] = []
        self._include(fields.get("include", empty))
        for name in self._definitions:
            self.template(name)
        seed = fields.get("seed", Node("0", self._root.line))
        with seed.here():
            stem = path.stem.translate(str.maketrans("[]\n", "() "))[:100].strip()
            self._network = Template(stem or "Template", seed=seed.number())
        self._fill(self._network, fields)
        self._has_parts = bool(fields.get("parts", empty).value)

    def network(self) -> Template:
        if not self._has_parts:
            raise self._root.error(
                "There are no parts, so there is no network. Add a section 'parts', or include "
                "this file in one that has it."
            )
        return self._network

    def template(self, name: str) -> Content:
        if name in self._open:
            raise contains_itself([*self._open[self._open.index(name) :], name])
        if name not in self._contents:
            if name not in self._definitions:
                raise sl.unknown_name("template", name, self._definitions | self._contents)
            self._open.append(name)
            self._contents[name] = self._content(name, self._definitions[name], ())
            self._open.pop()
        return self._contents[name]

    def _include(self, node: Node) -> None:
        """Take the templates that other files define, under a prefix if they are given one."""
        for item in node.several():
            for prefix, file in (
                item.value.items() if isinstance(item.value, dict) else [("", item)]
            ):
                with file.here():
                    other = self._library.description(self._find(file))
                for name in other._definitions:
                    own, content = f"{prefix}.{name}" if prefix else name, other.template(name)
                    clashes = self._contents.setdefault(own, content) is not content
                    if clashes or own in self._definitions:
                        raise file.error(
                            f"There is a template {own!r} already. Rename one, or include the file "
                            f"under a prefix, as in 'lib: {file.text()}'."
                        )

    def _content(self, name: str, node: Node, besides: Sequence[str]) -> Content:
        """Read what a template or part is. The keys `besides` belong to the caller."""
        if isinstance(node.value, str):
            return self._new_content(name, Node({"template": node}, node.line), besides)
        # An alias shares its anchor's value, which is read only once.
        if (key := (id(node.value), *besides)) not in self._seen:
            self._seen[key] = self._new_content(name, node, besides)
        return self._seen[key]

    def _new_content(self, name: str, node: Node, besides: Sequence[str]) -> Content:
        kinds = {kind: field for kind in _KINDS if (field := node.field(kind))}
        if len(kinds) != 1:
            raise node.error(
                f"{name!r} needs exactly one of the keys {', '.join(_KINDS)}, but has "
                f"{', '.join(kinds or node.entries()) or 'none':.80}."
            )
        ((kind, field),) = kinds.items()
        if kind == "model":
            return read_group(node, field, besides)
        if kind == "brick":
            return read_brick(node, field, besides)
        if kind == "file":
            return self._file(node, field, besides)
        with node.here(), self._library.deeper():
            if kind == "template":
                node.fields("key of a part", [kind, *besides])
                with field.here():
                    return self.template(field.text())
            template = Template(name)
            self._fill(template, node.fields("key of a template", [*_BODY, *besides]))
            return template

    def _file(self, node: Node, field: Node, besides: Sequence[str]) -> Content:
        path = self._find(field)
        is_description = path.name.lower().endswith(SUFFIXES)
        keys = ["file", *besides, *(() if is_description else ("options", "start", "frozen"))]
        fields = node.fields("key of a part", keys)
        with field.here():
            if is_description:
                return self._library.description(path).network()
            circuit = sl.load(path, **self._options(path, fields.get("options")))
        frozen = fields.get("frozen")
        return as_block(node, circuit.frozen() if frozen and frozen.truth() else circuit)

    def _options(self, path: Path, node: Node | None) -> dict[str, Any]:
        """Read the options of a circuit's format. Text with a suffix names another file."""
        kind, options = format_of(path), {}
        given = node.fields(f"option of {kind.name} files", kind.load_options) if node else {}
        for name, each in given.items():
            value = each.plain()
            names_a_file = isinstance(value, str) and Path(value).suffix
            options[name] = self._find(each) if names_a_file else value
        return options

    def _fill(self, template: Template, fields: Fields) -> None:
        body = {key: fields.get(key, Node(None, "")) for key in _BODY}
        for name, node in body["parts"].entries().items():
            content = self._content(name, node, _PLACING)
            keys = _PLACING if isinstance(node.value, dict) else ()
            placing = {key: field.numbers() for key in keys if (field := node.field(key))}
            with node.here():
                template.place(name, content, **placing)
        for side, declare in (("inputs", template.input), ("outputs", template.output)):
            for name, node in body[side].entries().items():
                read_port(declare, name, node)
        for node in body["wiring"].several():
            read_wiring(template, node, self._find)
        for node in body["policies"].several():
            read_policy(template, node, self._triggers)

    def _find(self, node: Node) -> Path:
        """Return the file that a node names, relative to this one."""
        path = self._path.parent / node.text().replace("\\", "/")
        if not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on an over-long name.
            raise node.error(f"There is no file {path!s:.300}. Check the name and the folder.")
        return path


def _require_version(root: Node) -> None:
    if (node := root.field("version")) and node.number() != VERSION:
        raise node.error(
            f"This is version {node.number()} of the format, but this spikeloom reads version "
            f"{VERSION}. Upgrade spikeloom to open a newer file."
        )
