"""The shadow network, and the corelets."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING

import numpy as np

from spikeloom.display import counted
from spikeloom.plots import new_figure, save_figure
from spikeloom_truenorth._compiler.compilation import Compilation
from spikeloom_truenorth._compiler.network import Role
from spikeloom_truenorth._pictures import look

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SYNAPSES_DRAWN, _CORELETS_DRAWN = 100_000, 24
_BOX = {"facecolor": "#dbe9f6", "edgecolor": "none", "pad": 2}


def plot_shadow(compilation: Compilation, path: str | PathLike[str] | None = None) -> Figure:
    """Draw the shadow network's synapses, from row to column. The strips give the roles."""
    look.require_compilation(compilation)
    shadow = compilation.shadow
    wires, roles = shadow._wires, shadow.roles
    every = 1 + len(wires.pre) // _SYNAPSES_DRAWN
    drawn = wires.take(np.arange(0, len(wires.pre), every))
    figure, axes = new_figure(size=(9, 7.5))
    if len(roles):
        weights = shadow._network.cells["weights"][drawn.post, drawn.kind]
        look.draw_synapses(axes, drawn.post, drawn.pre, weights, len(roles))
        strip = look.coloured(roles, list(look.ROLE_COLOURS.values())).astype(np.float32)
        look.draw_margins(axes, strip, strip)
    look.add_key(figure, {**look.SIGNS, **look.role_key(roles)})
    size = f"{counted(len(roles), 'neuron')}, {counted(len(wires.pre), 'synapse')}"
    note = f" (1 in {every} drawn)" if every > 1 else ""
    axes.set(xlabel="to neuron", ylabel="from neuron", title=f"Shadow network: {size}{note}")
    save_figure(figure, path)
    return figure


def plot_corelets(compilation: Compilation, path: str | PathLike[str] | None = None) -> Figure:
    """Draw the largest corelets' neurons by role, and the pins of the connectors between them."""
    look.require_compilation(compilation)
    blocks, names = compilation._flat.blocks, compilation.shadow._bricks
    owner = blocks.corelet.repeat(blocks.neuron_counts)
    sizes = np.bincount(owner)
    drawn = np.sort(np.argsort(-sizes, kind="stable")[: np.count_nonzero(sizes)][:_CORELETS_DRAWN])
    count, row = len(drawn), np.full(len(names), len(drawn))
    row[drawn] = np.arange(count)
    labels = [look.short(names[each]) for each in drawn]

    figure, (left, right) = new_figure(1, 2, size=(12, 3 + 0.3 * count), sharey=True)
    neurons = np.zeros((len(Role), count + 1))
    np.add.at(neurons, (blocks.roles, row[owner]), 1)
    for role, colour in look.ROLE_COLOURS.items():
        before = neurons[:role, :count].sum(axis=0)
        left.barh(range(count), neurons[role, :count], left=before, color=colour)
    left.set_yticks(range(count), labels, parse_math=False)
    left.set(xlabel="neurons of the chip", ylim=(max(count, 1) - 0.5, -0.5))
    left.set_xlim(0, 1.03 * sizes.max(initial=1))

    sends, pins = blocks.target >= 0, np.zeros((count + 1, count + 1), np.int64)
    receiver = blocks.corelet.repeat(blocks.axon_counts)[blocks.target[sends]]
    np.add.at(pins, (row[owner[sends]], row[receiver]), owner[sends] != receiver)
    for y, x in np.argwhere(pins[:count, :count]):
        right.text(x, y, f"{pins[y, x]:,}", ha="center", va="center", fontsize=8, bbox=_BOX)
    right.set_xticks(range(count), labels, parse_math=False, rotation=40, ha="right")
    right.set(title="Pins from the row to the column", xlim=(-0.5, max(count, 1) - 0.5))
    right.grid(color=look.FAINT, linewidth=0.5)
    total = int(np.count_nonzero(sizes))
    left.set_title(counted(total, "corelet") + (f" (the largest {count})" if count < total else ""))
    look.add_key(figure, look.role_key(blocks.roles))
    save_figure(figure, path)
    return figure
