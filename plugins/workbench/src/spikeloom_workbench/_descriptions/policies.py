"""Reads the entries under `triggers` and `policies`."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_workbench._descriptions.nodes import Node
from spikeloom_workbench._descriptions.values import read_value
from spikeloom_workbench._descriptions.wiring import chosen
from spikeloom_workbench._networks import Template
from spikeloom_workbench._networks.limits import MAX_DEPTH

_SWITCHES = ("learning", "reward")


class Triggers:
    """A file's named triggers, which may refer to each other in any order."""

    def __init__(self, nodes: dict[str, Node]) -> None:
        self._nodes = nodes
        self._read: dict[str, sl.Trigger] = {}
        for name, node in nodes.items():
            if (word := Node(name, node.line)).is_number():
                raise node.error(f"The trigger {name!r} would be taken for a tick. Rename it.")
            self.read(word)

    def read(self, node: Node, way: tuple[str, ...] = ()) -> sl.Trigger:
        """Read a tick, a list of them, a trigger's name, or a mapping. `way` leads here."""
        with node.here():
            if isinstance(node.value, dict):
                return self._composed(node, way)
            if isinstance(node.value, str) and not node.is_number():
                return self._named(node.value, way)
            return sl.Trigger(at=node.numbers())

    def _named(self, name: str, way: tuple[str, ...]) -> sl.Trigger:
        if name not in self._nodes:
            raise sl.unknown_name("trigger", name, self._nodes)
        if name in way:
            circle = " > ".join([*way[way.index(name) :], name])
            raise sl.InputError(f"The trigger {name!r} depends on itself: {circle}. Give a tick.")
        if name not in self._read:
            if len(way) >= MAX_DEPTH:
                raise sl.CapacityError(
                    f"More than {MAX_DEPTH} triggers each refer to a later one. Reorder them."
                )
            self._read[name] = self.read(self._nodes[name], (*way, name))
        return self._read[name]

    def _composed(self, node: Node, way: tuple[str, ...]) -> sl.Trigger:
        fields = node.fields("key of a trigger", ("at", "after", "ticks", "every", "until"))
        if {"at", "after"} <= set(fields) or ("after" in fields) != ("ticks" in fields):
            raise node.error("A trigger has either at, or both after and ticks. Give one of those.")
        if "after" in fields:
            base = self.read(fields["after"], way).after(fields["ticks"].number())
        else:
            base = self.read(fields["at"], way) if "at" in fields else sl.Trigger()
        return sl.Trigger(
            at=base.at,
            every=fields["every"].number() if "every" in fields else base.every,
            until=self._tick(fields["until"], way) if "until" in fields else base.until,
        )

    def _tick(self, node: Node, way: tuple[str, ...]) -> int:
        trigger = self.read(node, way)
        if trigger.every is not None or np.size(trigger.at) != 1:
            raise node.error("until must be one tick, or a trigger that fires once.")
        return int(np.ravel(trigger.at)[0])


def read_policy(template: Template, node: Node, triggers: Triggers) -> None:
    keys = ("when", "neurons", "set")
    fields = node.fields("key of a policy", keys, keys)
    trigger, (paths, _) = triggers.read(fields["when"]), chosen(template, fields["neurons"])
    models = sl.installed().neuron_models.values()
    known = dict.fromkeys([*_SWITCHES, *(name for model in models for name in model.parameters)])
    settings = fields["set"].fields("parameter", known)
    changes: dict[str, Any] = {name: read_value(each) for name, each in settings.items()}
    with fields["set"].here():
        template.schedule(trigger, paths, **changes)
