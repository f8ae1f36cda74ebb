"""GraphML and node-link JSON, as NetworkX reads and writes them."""

import json
from collections import Counter
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import networkx as nx

import spikeloom as sl
from spikeloom.files import read_text
from spikeloom_exchange._checks import reading
from spikeloom_exchange._graphs.attributes import circuit_of, plain_graph, with_finite_numbers
from spikeloom_exchange._graphs.fugu import to_fugu
from spikeloom_exchange._graphs.graphml import graphml_text, parse_graphml
from spikeloom_exchange._stored import restored_name, stored_name

_BYTES_A_TAG, _BYTES_AN_ITEM = 500, 1200


def save_graphml(circuit: sl.Circuit, path: Path) -> None:
    with path.open("wb") as file:
        nx.write_graphml_xml(plain_graph(circuit), file, named_key_ids=True)


def load_graphml(path: Path) -> sl.Circuit:
    text = graphml_text(path).lstrip()
    _require_room(path, 8 * len(text) + _BYTES_A_TAG * text.count("<"))
    with reading(path):
        return circuit_of(parse_graphml(text))


def save_json(circuit: sl.Circuit, path: Path) -> None:
    _write(plain_graph(circuit), path)


def save_fugu(circuit: sl.Circuit, path: Path) -> None:
    _write(to_fugu(circuit), path)


def load_json(path: Path) -> sl.Circuit:
    text = read_text(path)
    _require_room(path, 10 * len(text) + _BYTES_AN_ITEM * (text.count("{") + text.count("[")))
    with reading(path):
        try:
            data = json.loads(text, object_pairs_hook=_once_each)
        except json.JSONDecodeError as error:
            raise sl.FileError(f"It is not JSON ({error}). Mend that place.") from None
        key = "links" if isinstance(data, dict) and _uses_links(data) else "edges"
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


def _once_each(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entries := dict(pairs)) < len(pairs):
        ((name, _),) = Counter(name for name, _ in pairs).most_common(1)
        raise sl.FileError(f"{name!r:.40} is given twice in {entries!r:.80}. Remove one.")
    return entries


def _uses_links(data: Mapping[str, Any]) -> bool:
    if data.get("links") and data.get("edges") and data["links"] != data["edges"]:
        raise sl.FileError("It has both 'edges' and 'links'. Put them all in one list.")
    return "links" in data and not data.get("edges")


def _write(graph: nx.DiGraph, path: Path) -> None:
    data = nx.node_link_data(graph, edges="edges")
    for key in ("nodes", "edges"):
        data[key] = [with_finite_numbers(item) for item in data[key]]
    path.write_text(json.dumps(data, default=stored_name), "utf-8")


def _graph(data: Mapping[str, Any], key: str) -> nx.Graph:
    """Unlike NetworkX's reader, this neither invents a missing node nor merges two edges."""
    if (directed := data.get("directed", True)) not in (True, False, "true", "false"):
        raise sl.FileError(f"'directed' is {directed!r:.40}. Write true.")
    graph = nx.MultiDiGraph() if directed in (True, "true") else nx.MultiGraph()
    graph.graph.update(data.get("graph", {}))
    for number, node in enumerate(data["nodes"]):
        if not isinstance(node, dict) or node.get("id", number) is None:
            raise sl.FileError(f'A node is {node!r:.60}. Write each one as {{"id": "a"}}.')
        if (name := restored_name(node.pop("id", number))) in graph:
            raise sl.FileError(f"Two nodes have the id {name!r:.60}. Rename one.")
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
                    f"The edge from {ends[0]!r:.60} to {ends[1]!r:.60} names the node {end!r:.60}, "
                    "which is missing. Add it, or remove the edge."
                )
        graph.add_edges_from([(*ends, row, edge)])
    return graph


def _edge(edge: Any) -> dict[str, Any]:
    """An edge may also be a row: source, target, weight and delay."""
    if isinstance(edge, list) and 2 <= len(edge) <= 4:
        return dict(zip(("source", "target", "weight", "delay"), edge, strict=False))
    if not isinstance(edge, dict) or not {"source", "target"} <= edge.keys():
        raise sl.FileError(f"The edge {edge!r:.60} lacks a 'source' or a 'target'. Give it both.")
    return edge
