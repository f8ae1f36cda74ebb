"""Reads the entries under `inputs` and `outputs`."""

from collections.abc import Callable

from spikeloom_workbench._descriptions.nodes import Node
from spikeloom_workbench._descriptions.values import read_coding, read_paths

_KEYS = ("neurons", "start")


def read_port(declare: Callable[..., None], name: str, node: Node) -> None:
    """Read paths, or a mapping that adds a start or a coding to them."""
    if not isinstance(node.value, dict):
        node = Node({"neurons": node}, node.line)
    coding = read_coding(node, besides=_KEYS) if node.field("coding") else None
    if coding is None:
        node.fields("key of a port", [*_KEYS, "coding"])
    if not (neurons := node.field("neurons")):
        raise node.error(f"The port {name!r} has no neurons. Add that key.")
    start = field.number() if (field := node.field("start")) else None
    with node.here():
        declare(name, read_paths(neurons), coding, start=start)
