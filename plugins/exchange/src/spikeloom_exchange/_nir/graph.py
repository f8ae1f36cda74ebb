"""Reads a NIR file, and lays its nested graphs out as one."""

import json
import math
import mmap
import os
import struct
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import h5py
import networkx as nx
import nir

import spikeloom as sl
from spikeloom_exchange._checks import blaming
from spikeloom_exchange._stored import KEY, require_version

_DEEPEST = 64
_MOST_COMPRESSED = 1100  # Deflate cannot shrink data more than 1032 times.
_HEAP, _ENTRY = b"GCOL\x01", struct.Struct("<H6xQ")
PASSING = "(passing)"
"""The type that we give to the inputs and outputs of nested graphs."""


@dataclass
class Graph:
    nodes: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    """Each node's fields, as NIR stores them."""
    edges: nx.DiGraph = field(default_factory=nx.DiGraph)
    notes: Mapping[str, Any] = field(default_factory=dict)
    """Our own metadata, if we wrote it."""


def read_graph(source: str | os.PathLike[str] | nir.NIRNode) -> Graph:
    top = source.to_dict() if isinstance(source, nir.NIRNode) else _read_fields(Path(source))
    if top["type"] != "NIRGraph":
        raise sl.FileError(
            f"It holds one {top['type']} node and no graph. Wrap it with nir.NIRGraph.from_list."
        )
    graph = Graph()
    _add(graph, top, "")
    if text := top.get("metadata", {}).get(KEY):
        graph.notes = json.loads(text)
        require_version(graph.notes)
    return graph


def _read_fields(path: Path) -> dict[str, Any]:
    try:
        path.open("rb").close()
    except OSError as error:
        raise sl.FileError(f"It cannot be read: {error.strerror}. Check the path.") from None
    try:
        with h5py.File(path, "r") as file:
            if file.id.get_create_plist().get_sizes()[1] == 8:
                _check_heaps(path)
            if not isinstance(file.get("node", getlink=True), h5py.HardLink):
                raise sl.FileError("It is HDF5, but holds no NIR graph. Write it with nir.write.")
            size = _size(file["node"], set(), 0)
            sl.require_memory(4 * size, "Reading its arrays")
            return dict(nir.serialization.hdf2dict(file["node"]))
    except OSError as error:
        raise sl.FileError(
            f"It is damaged or not a NIR file ({error!s:.120}). Export or copy it again."
        ) from None


def _check_heaps(path: Path) -> None:
    """HDF5 keeps text in heaps, and reads one for ever if an entry claims to take no room."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        start = -1
        while 0 <= (start := data.find(_HEAP, start + 1)) <= len(data) - _ENTRY.size:
            place = start + _ENTRY.size
            end = min(start + _ENTRY.unpack_from(data, start)[1], len(data))
            while place + _ENTRY.size <= end:
                number, size = _ENTRY.unpack_from(data, place)
                room = _ENTRY.size + -(-size // 8) * 8 if number else size
                if not 0 < room <= end - place:
                    raise OSError("its text is garbled")
                place += room


def _size(group: h5py.Group, seen: set[Any], depth: int) -> int:
    """Return the bytes that the arrays declare, once it is sure that the file itself holds them."""
    if group.id in seen or depth > _DEEPEST:
        raise sl.FileError(f"{group.name!r:.80} is nested without end. Export it again.")
    seen.add(group.id)
    total = 0
    for key in group:
        if not isinstance(group.get(key, getlink=True), h5py.HardLink):
            raise sl.FileError(f"{key!r} is a link to data elsewhere. Write it with nir.write.")
        item = group[key]
        if isinstance(item, h5py.Group):
            total += _size(item, seen, depth + 1)
        elif isinstance(item, h5py.Dataset):
            # HDF5 crashes on data whose type is damaged.
            if item.dtype.kind not in "biufS" and not h5py.check_string_dtype(item.dtype):
                raise sl.FileError(f"{item.name!r} is neither numbers nor text. Export it again.")
            size = math.prod(item.shape or ()) * item.dtype.itemsize
            stored = 0 if item.external or item.is_virtual else item.id.get_storage_size()
            if item.external or item.is_virtual or size > max(2**20, _MOST_COMPRESSED * stored):
                raise sl.FileError(
                    f"{item.name!r} declares the shape {item.shape}, but the file does not hold "
                    "that much. Export it again."
                )
            total += size
    return total


def _add(graph: Graph, fields: Mapping[str, Any], prefix: str) -> dict[str, dict[str, str]]:
    """Add a graph's nodes and edges, and return the full names of its Inputs and Outputs."""
    nodes, nested = fields["nodes"], {}
    ends: dict[str, dict[str, str]] = {"Input": {}, "Output": {}}
    names = {}
    for name, node in nodes.items():
        # Names may have dots, but never a slash.
        clashes = prefix and f"{prefix}.{name}" in graph.nodes
        names[name] = full = f"{prefix}{'/' if clashes else '.'}{name}" if prefix else name
        with blaming(f"Node {full!r}"):
            kind = node["type"]
        if kind in ends:
            ends[kind][name] = full
        if kind != "NIRGraph":
            graph.nodes[full] = {**node, "type": PASSING} if prefix and kind in ends else node
            graph.edges.add_node(full)
    for name, node in nodes.items():
        if node["type"] == "NIRGraph":
            nested[name] = _add(graph, node, names[name])

    def resolved(name: str, side: str, edge: str) -> str:
        if name in nodes and name not in nested:
            return str(names[name])
        for outer, inner in nested.items():
            ports = inner[side]
            if name == outer and len(ports) != 1:
                raise sl.FileError(
                    f"{edge} must say which of the {len(ports)} {side} nodes of {outer!r} it "
                    f"means. Write it as '{outer}.NAME'."
                )
            for port, full in ports.items():
                if name in (outer, f"{outer}.{port}"):
                    return full
        known = ", ".join(map(repr, nodes))
        raise sl.FileError(
            f"{edge} names the node {name!r}, which is missing. The nodes there are {known:.200}. "
            "Mend the edge, or export it again."
        )

    for pair in fields["edges"]:
        first, second = (name.decode() if isinstance(name, bytes) else str(name) for name in pair)
        edge = f"The edge from {first!r} to {second!r}" + (f" in {prefix!r}" if prefix else "")
        link = resolved(first, "Output", edge), resolved(second, "Input", edge)
        if graph.edges.has_edge(*link):
            raise sl.FileError(f"{edge} is there twice. Remove one.")
        graph.edges.add_edge(*link)
    return ends
