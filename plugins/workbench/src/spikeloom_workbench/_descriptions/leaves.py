"""Reads the parts that hold no others: groups, bricks and saved circuits."""

from collections.abc import Sequence
from typing import Any

import spikeloom as sl
from spikeloom_workbench._descriptions.nodes import Node
from spikeloom_workbench._descriptions.values import construct, read_coding, read_value
from spikeloom_workbench._networks import Block, Group

_LAYOUT = ("shape", "spacing", "positions")


def read_group(node: Node, name: Node, besides: Sequence[str]) -> Group:
    models = sl.installed().neuron_models
    model = models[name.choice("neuron model", models)]
    keys = ["model", *_LAYOUT, *model.parameters, *besides]
    fields = node.fields(f"key or parameter of a {model.name} group", keys)
    arguments: dict[str, Any] = {key: fields[key].numbers() for key in _LAYOUT if key in fields}
    for key, each in fields.items():
        if key in model.parameters:
            arguments[key] = read_value(each)
            if not isinstance(each.value, list):
                with each.here():
                    Group(model.name, **{key: arguments[key]})
    with node.here():
        return Group(model.name, **arguments)


def read_brick(node: Node, name: Node, besides: Sequence[str]) -> Block:
    bricks = sl.installed().bricks
    kind = bricks[name.choice("brick", bricks)]
    keys = ["brick", "options", "takes", "start", *besides]
    fields = node.fields("key of a brick", keys, ["takes"])
    options = fields.get("options", Node(None, node.line))
    brick = construct(kind, options, f"option of {kind.__name__}", Node.plain)
    takes = fields["takes"].fields(f"input of {kind.__name__}", brick.inputs, brick.inputs)
    return as_block(node, brick, *(read_coding(takes[key]) for key in brick.inputs))


def as_block(node: Node, subject: sl.Circuit | sl.Brick, *codings: sl.Coding) -> Block:
    start = field.number() if (field := node.field("start")) else 0
    with node.here():
        return Block(subject, *codings, start=start)
