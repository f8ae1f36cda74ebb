"""GraphML and node-link JSON, as NetworkX reads and writes them."""

import json
import re
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import ParseError, fromstring

import networkx as nx

import spikeloom as sl
from spikeloom.display import counted
from spikeloom.files import read_text
from spikeloom_exchange._checks import reading
from spikeloom_exchange._graphs.attributes import circuit_of, plain_graph, with_finite_numbers
from spikeloom_exchange._graphs.fugu import to_fugu
from spikeloom_exchange._stored import restored_name, stored_name

_BYTES_A_TAG, _BYTES_AN_ITEM = 500, 1200


def save_graphml(circuit: sl.Circuit, path: Path) -> None:
    with path.open("wb") as file:
        nx.write_graphml_xml(plain_graph(circuit), file, named_key_ids=True)


def load_graphml(path: Path) -> sl.Circuit:
    text = read_text(path).lstrip()
    _require_room(path, 8 * len(text) + _BYTES_A_TAG * text.count("<"))
    with reading(path):
        if "<!ENTITY" in text:
            raise sl.FileError("It defines XML entities, which can grow without end. Remove them.")
        try:
            nodes, edges = _declared(text)
            graph = nx.parse_graphml(text, force_multigraph=True)
        except (ParseError, nx.NetworkXError) as error:
            raise sl.FileError(f"It is damaged or not GraphML ({error}). Save it again.") from None
        for node in graph:
            if node not in nodes:
                raise sl.FileError(f"An edge names the node {node!r}, which is missing. Add it.")
        if (nodes.total(), edges) != (len(graph), graph.number_of_edges()):
            raise sl.FileError(
                f"It has {counted(nodes.total(), 'node')} and {counted(edges, 'edge')}, but only "
                f"{len(graph):,} and {graph.number_of_edges():,} make up its first graph. Put all "
                "in one graph, and give each its own id."
            )
        if all(re.fullmatch("0|[1-9][0-9]{0,17}", node) for node in graph):
            graph = nx.relabel_nodes(graph, int)
        return circuit_of(graph)


def save_json(circuit: sl.Circuit, path: Path) -> None:
    _write(plain_graph(circuit), path)


def save_fugu(circuit: sl.Circuit, path: Path) -> None:
    _write(to_fugu(circuit), path)


def load_json(path: Path) -> sl.Circuit:
    text = read_text(path)
    _require_room(path, 10 * len(text) + _BYTES_AN_ITEM * (text.count("{") + text.count("[")))
    with reading(path):
        try:
            data = json.loads(text)
        except json.JSONDecodeError as error:
            raise sl.FileError(f"It is not JSON ({error}). Mend that place.") from None
        key = "links" if isinstance(data, dict) and "links" in data else "edges"
        if not isinstance(data, dict) or not all(
            isinstance(data.get(k), list) for k in ("nodes", key)
        ):
            raise sl.FileError(
                "It has no lists 'nodes' and 'edges'. Write it with networkx.node_link_data."
            )
        if data.get("inputs"):
            sl.warn(f"The input spikes in {path} are no part of a circuit. Give them to the run.")
        return circuit_of(_graph(data, key))


def _require_room(path: Path, size: int) -> None:
    sl.require_memory(size, f"Reading {path}", "Split the graph, or keep it as .loom.")


def _declared(text: str) -> tuple[Counter[str | None], int]:
    """Count the nodes by id, and the edges. NetworkX merges or drops some without a word."""
    root = fromstring(text)
    nodes = Counter(node.get("id") for node in root.iterfind(".//{*}node"))
    return nodes, len(root.findall(".//{*}edge"))


def _write(graph: nx.DiGraph, path: Path) -> None:
    data = nx.node_link_data(graph, edges="edges")
    for key in ("nodes", "edges"):
        data[key] = [with_finite_numbers(item) for item in data[key]]
    path.write_text(json.dumps(data, default=stored_name), "utf-8")


def _graph(data: Mapping[str, Any], key: str) -> nx.Graph:
    """Unlike NetworkX's reader, this neither invents a missing node nor merges two edges."""
    graph = nx.MultiDiGraph() if data.get("directed", True) else nx.MultiGraph()
    graph.graph.update(data.get("graph", {}))
    for number, node in enumerate(data["nodes"]):
        if (name := restored_name(node.pop("id", number))) in graph:
            raise sl.FileError(f"Two nodes have the id {name!r}. Rename one.")
        graph.add_nodes_from([(name, node)])
    edges = [_edge(edge) for edge in data[key]]
    rows = [edge.pop("key", None) for edge in edges]
    if set(rows) != set(range(len(edges))):
        rows = list(range(len(edges)))
    for row, edge in zip(rows, edges, strict=True):
        ends = restored_name(edge.pop("source")), restored_name(edge.pop("target"))
        for end in ends:
            if end not in graph:
                raise sl.FileError(
                    f"The edge from {ends[0]!r} to {ends[1]!r} names the node {end!r}, which is "
                    "missing. Add it, or remove the edge."
                )
        graph.add_edges_from([(*ends, row, edge)])
    return graph


def _edge(edge: Any) -> dict[str, Any]:
    """An edge may also be a row: source, target, weight and delay."""
    if isinstance(edge, list) and 2 <= len(edge) <= 4:
        return dict(zip(("source", "target", "weight", "delay"), edge, strict=False))
    return dict(edge)
