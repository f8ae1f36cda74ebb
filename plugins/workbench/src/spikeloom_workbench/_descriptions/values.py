"""Reads numbers, distributions, paths and codings."""

import inspect
from collections.abc import Callable, Collection
from typing import Any, TypeVar

import spikeloom as sl
from spikeloom_workbench._descriptions.nodes import Node
from spikeloom_workbench._networks import Normal, Proportional, Uniform

_Made = TypeVar("_Made")
_DRAWN: dict[str, Callable[..., Any]] = {"uniform": Uniform, "normal": Normal}
_FOR_SYNAPSES = {**_DRAWN, "proportional": Proportional}


def read_value(node: Node, *, synapses: bool = False) -> Any:
    """Read numbers, a truth, or a distribution: {uniform: [0, 1]}, {normal: {mean: 0, ...}}."""
    if not isinstance(node.value, dict):
        return node.truth() if node.is_truth() and not synapses else node.numbers()
    kinds = _FOR_SYNAPSES if synapses else _DRAWN
    fields = node.fields("distribution", kinds)
    if len(fields) != 1:
        raise node.expected("one distribution, such as {uniform: [0, 1]}")
    ((name, given),) = fields.items()
    if not isinstance(given.value, dict):
        names, items = list(inspect.signature(kinds[name]).parameters), given.several()
        if len(items) > len(names):
            raise given.error(f"{name} takes only {', '.join(names)}, not {len(items)} numbers.")
        given = Node(dict(zip(names, items, strict=False)), given.line)
    return construct(kinds[name], given, f"{name} setting", Node.number)


def read_paths(node: Node) -> list[str]:
    if not node.several():
        raise node.expected("a path such as columns[0]/excite, or a list of them")
    return [each.text() for each in node.several()]


def read_coding(node: Node, *, besides: Collection[str] = ()) -> sl.Coding:
    """Read {coding: NAME} with its settings. The keys `besides` belong to the caller."""
    if not (name := node.field("coding")):
        raise node.expected("a coding, such as {coding: raster, shape: 4}")
    codings = sl.installed().codings
    kind = codings[name.choice("coding", codings)]
    return construct(kind, node, f"{kind.name} setting", Node.plain, besides=["coding", *besides])


def construct(
    make: Callable[..., _Made],
    node: Node,
    kind: str,
    read: Callable[[Node], Any],
    *,
    besides: Collection[str] = (),
) -> _Made:
    """Call `make` with a mapping's entries as its keywords."""
    named = [
        parameter
        for parameter in inspect.signature(make).parameters.values()
        if parameter.kind in (parameter.POSITIONAL_OR_KEYWORD, parameter.KEYWORD_ONLY)
    ]
    required = [each.name for each in named if each.default is each.empty]
    fields = node.fields(kind, [*besides, *(each.name for each in named)], required)
    arguments = {name: read(each) for name, each in fields.items() if name not in besides}
    with node.here():
        try:
            return make(**arguments)
        except sl.SpikeloomError:
            raise
        except (TypeError, ValueError, AttributeError, LookupError, ArithmeticError) as error:
            raise sl.InputError(f"A {kind} is of the wrong kind: {error}.") from None
