"""Reads the entries under `wiring`."""

import inspect
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.files import Column, read_table
from spikeloom_workbench._descriptions.nodes import Fields, Node
from spikeloom_workbench._descriptions.values import read_paths, read_value
from spikeloom_workbench._networks import ByDistance, Explicit, Full, OneToOne, Random, Template
from spikeloom_workbench._networks.checks import LARGEST_WHOLE
from spikeloom_workbench._networks.origins import located

_PATTERNS: dict[str, Callable[..., Any]] = {
    "full": Full,
    "one_to_one": OneToOne,
    "random": Random,
    "explicit": Explicit,
    "by_distance": ByDistance,
}
_KEYS = ("from", "to", "pattern", "weight", "delay", "rule")
_ABSENT = -(2**63) - 1
_COLUMNS = (
    Column("pre", "whole", aliases=("from", "source")),
    Column("post", "whole", aliases=("to", "target")),
    Column("weight", "number", default=_ABSENT, signed=True),
    Column("delay", "whole", default=_ABSENT),
)


def read_wiring(template: Template, node: Node, find: Callable[[Node], Path]) -> None:
    """Add one wiring. `find` gives the file that a node names."""
    pattern = node.field("pattern")
    name = pattern.choice("pattern", _PATTERNS) if pattern else "full"
    settings = list(inspect.signature(_PATTERNS[name]).parameters)
    keys = [*_KEYS, *settings, *["table"] * (name == "explicit")]
    fields = node.fields(f"key of {name} wiring", keys, ["from", "to"])
    (pre, sources), (post, targets) = (chosen(template, fields[end]) for end in ("from", "to"))
    given = {
        key: fields[key].truth() if key == "loops" else fields[key].numbers()
        for key in settings
        if key in fields
    }
    values: dict[str, Any] = {
        k: read_value(fields[k], synapses=True) for k in ("weight", "delay") if k in fields
    }
    if name == "explicit" and ("table" in fields) == ("pairs" in fields):
        raise node.error("Explicit wiring takes either pairs or a table. Give one.")
    with node.here():
        if "table" in fields:
            given["pairs"], columns = _table(fields, find(fields["table"]), sources, targets)
            values |= columns
        template.connect(pre, post, _PATTERNS[name](**given), **values, **_rule(fields))


def chosen(template: Template, node: Node) -> tuple[list[str], int]:
    """Return paths and how many neurons they name, or raise an error at their own line."""
    with node.here():
        return (paths := read_paths(node)), len(template.neurons(paths))


def _rule(fields: Fields) -> dict[str, Any]:
    """Read `rule: NAME` or `rule: {NAME: {PARAMETER: NUMBER}}`."""
    if "rule" not in fields:
        return {}
    node, rules = fields["rule"], sl.installed().learning_rules
    if not isinstance(node.value, dict):
        return {"rule": node.choice("learning rule", rules)}
    if len(node.value) != 1:
        raise node.expected("one rule, such as {pair_stdp: {low: 0, high: 1}}")
    ((name, given),) = node.fields("learning rule", rules).items()
    arguments: dict[str, Any] = {"rule": name}
    for key, each in given.fields(f"{name} parameter", rules[name].parameters).items():
        arguments[key] = each.number()
        with each.here():
            rules[name].checked({key: arguments[key]})
    return arguments


def _table(fields: Fields, path: Path, sources: int, targets: int) -> tuple[Any, dict[str, Any]]:
    table = read_table(path, _COLUMNS)
    columns = {column.name: np.array(table[column.name], float) for column in _COLUMNS}
    for name, low, high in (
        ("pre", 0, sources - 1),
        ("post", 0, targets - 1),
        ("weight", -1e300, 1e300),
        ("delay", 1, LARGEST_WHOLE),
    ):
        values = columns[name]
        absent = values == _ABSENT
        if absent.all() and name in ("weight", "delay"):
            del columns[name]
        elif (wrong := absent | (values < low) | (values > high)).any():
            row = int(wrong.argmax())
            problem = "is missing" if absent[row] else f"is {table[name][row]}"
            message = f"{name} {problem}, but must be from {low:,} to {high:,}."
            raise located(f"{path}, line {table.line(row)}", message)
        elif name in fields:
            raise fields[name].error(f"{path} gives the {name} too. Remove one.")
    return np.column_stack([columns.pop("pre"), columns.pop("post")]), columns
