"""Reads GraphML through NetworkX, and catches what NetworkX would drop or merge in silence."""

import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element, ParseError, fromstring

import networkx as nx

import spikeloom as sl
from spikeloom.display import counted
from spikeloom.files import read_text

_CODE_PAGE = re.compile(
    rb"""\s*<\?xml[^>]*encoding\s*=\s*["']"""
    rb"((?:iso|latin|windows|cp|mac|koi|shift|euc|gb|big5)[\w.-]*)",
    re.IGNORECASE,
)
_NUMBERS = {"int": int, "integer": int, "long": int, "float": float, "double": float}


def graphml_text(path: Path) -> str:
    """Editors save UTF-8 under any declaration, so a declared code page is the second choice."""
    head = b""
    if path.is_file():  # A look at a pipe would take its first bytes away.
        with path.open("rb") as file:
            head = file.read(256)
    if not (declared := _CODE_PAGE.match(head)):
        return read_text(path)
    try:
        return read_text(path, "utf-8")
    except sl.FileError:
        return read_text(path, declared[1].decode())


def parse_graphml(text: str) -> nx.Graph:
    if "<!ENTITY" in text or "<!ATTLIST" in text:
        raise sl.FileError(
            "It defines XML entities or attributes, which can grow without end. Remove its DOCTYPE."
        )
    try:
        nodes, edges, shared = _survey(fromstring(text))
        graph = nx.parse_graphml(text, force_multigraph=True)
    except (ParseError, nx.NetworkXError) as error:
        raise sl.FileError(
            f"It is damaged or not GraphML ({error!s:.200}). Save it again."
        ) from None
    for node in graph:
        if node not in nodes:
            raise sl.FileError(f"An edge names the node {node!r:.60}, which is missing. Add it.")
    if (nodes.total(), edges) != (len(graph), graph.number_of_edges()):
        raise sl.FileError(
            f"It has {counted(nodes.total(), 'node')} and {counted(edges, 'edge')}, but only "
            f"{len(graph):,} and {graph.number_of_edges():,} make up its first graph. Put all "
            "in one graph, and give each its own id."
        )
    for kind in ("node_default", "edge_default"):
        graph.graph[kind] = shared | graph.graph[kind]
    if all(re.fullmatch("0|[1-9][0-9]{0,17}", node) for node in graph):
        return nx.relabel_nodes(graph, int)
    return graph


def _survey(root: Element) -> tuple[Counter[str | None], int, dict[str, str]]:
    """Check the values. Return the nodes' ids, the number of edges, and the defaults for both."""
    keys = {key.get("id"): key for key in root.iterfind("{*}key") if key.get("attr.name")}
    nodes, edges = root.findall(".//{*}node"), root.findall(".//{*}edge")
    for node in nodes:
        if node.get("id") is None:
            raise sl.FileError("A node has no id. Give each one its own.")
        for fault in _faults(node, keys):
            raise sl.FileError(f"Node {node.get('id')!r:.60}: {fault}")
    for edge in edges:
        for fault in _faults(edge, keys):
            ends = f"{edge.get('source')!r:.60} -> {edge.get('target')!r:.60}"
            raise sl.FileError(f"Edge {ends}: {fault}")
    shared = {
        key.attrib["attr.name"]: default
        for key in keys.values()
        if key.get("for", "all") == "all" and (default := key.findtext("{*}default"))
    }
    return Counter(node.get("id") for node in nodes), len(edges), shared


def _faults(item: Element, keys: dict[str | None, Element]) -> Iterator[str]:
    seen = set()
    for data in item:
        if not data.tag.endswith("data") or (key := keys.get(data.get("key"))) is None:
            continue
        name, number = key.attrib["attr.name"], _NUMBERS.get(key.get("attr.type", ""))
        if name in seen:
            yield f"{name!r:.40} is given twice. Remove one."
        seen.add(name)
        if number and (data.text or len(data)):
            try:
                number("" if len(data) else data.text)
            except ValueError:
                like = "a whole number such as 2" if number is int else "a number such as 0.25"
                yield (
                    f"{name!r:.40} is {''.join(data.itertext())!r:.40}, which is no plain "
                    f"{key.get('attr.type')}. Write {like}."
                )
