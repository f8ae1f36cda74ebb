"""Joins the page's HTML, CSS and JavaScript with a circuit's data."""

import html
import json
from importlib.resources import files
from string import Template
from typing import Any

import numpy as np

from spikeloom_workbench._view.arrays import packed
from spikeloom_workbench._view.excerpt import Excerpt
from spikeloom_workbench._view.layout import Layout
from spikeloom_workbench._view.replay import Replay

# They become one script, so each may use what those before it define.
_SCRIPTS = (
    "data",
    "camera",
    "colouring",
    "replay",
    "scenery",
    "overlay",
    "panel",
    "timeline",
    "controls",
    "main",
)


def document(title: str, excerpt: Excerpt, replay: Replay | None, notes: list[str]) -> str:
    layout = Layout.of(excerpt)
    data = {
        "neurons": _neurons(excerpt, layout),
        "synapses": _synapses(excerpt),
        "replay": replay and replay.data(),
        "notes": notes + layout.notes,
    }
    return Template(_read("view.html")).substitute(
        title=html.escape(title),
        style=_read("view.css"),
        script="\n".join(_read(f"{name}.js") for name in _SCRIPTS),
        # Without "<", no name can end the element that holds the data.
        data=json.dumps(data, allow_nan=False).replace("<", "\\u003c"),
    )


def _read(name: str) -> str:
    return (files(__package__) / "page" / name).read_text("utf-8")


def _neurons(excerpt: Excerpt, layout: Layout) -> dict[str, Any]:
    circuit, ids = excerpt.circuit, excerpt.neurons
    table, count = circuit.neurons.take(ids), circuit.neuron_count
    names = [] if table.names is None else table.names.tolist()
    return {
        "total": count,
        "ids": packed(ids, "Uint32"),
        "points": packed(layout.points, "Float32"),
        "spacing": layout.spacing,
        "names": [None if name is None else str(name) for name in names],
        "positions": None if table.positions is None else packed(table.positions, "Float64"),
        "model": _labels(table.model),
        "brick": _labels(table.brick),
        "parameters": [[name, packed(each, "Float64")] for name, each in table.parameters.items()],
        "fanIn": packed(np.bincount(circuit.synapses.post, minlength=count)[ids], "Uint32"),
        "fanOut": packed(np.bincount(circuit.synapses.pre, minlength=count)[ids], "Uint32"),
    }


def _synapses(excerpt: Excerpt) -> dict[str, Any]:
    table = excerpt.circuit.synapses.take(excerpt.synapses)
    return {
        "total": excerpt.circuit.synapse_count,
        "pre": packed(excerpt.pre, "Uint16"),
        "post": packed(excerpt.post, "Uint16"),
        "weight": packed(table.weight, "Float64"),
        "delay": packed(table.delay, "Float64"),
    }


def _labels(labels: Any) -> dict[str, Any]:
    used, index = np.unique(labels.index, return_inverse=True)
    return {"values": [labels.values[each] for each in used], "index": packed(index, "Uint16")}
