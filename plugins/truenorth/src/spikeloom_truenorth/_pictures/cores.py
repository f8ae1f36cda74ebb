"""A core's crossbar, and the map of the chip."""

from __future__ import annotations

from os import PathLike
from typing import TYPE_CHECKING, Any

import numpy as np

from spikeloom.arguments import whole_number
from spikeloom.display import counted
from spikeloom.plots import new_figure, save_figure
from spikeloom_truenorth._arrays import Array, grouped
from spikeloom_truenorth._chip.description import Chip, idle_neurons
from spikeloom_truenorth._chip.limits import GRID, SIDE
from spikeloom_truenorth._compiler.compilation import Compilation
from spikeloom_truenorth._compiler.corelets import Corelet
from spikeloom_truenorth._compiler.network import Role
from spikeloom_truenorth._pictures import look

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.collections import PolyCollection
    from matplotlib.figure import Figure

_ROUTES_DRAWN = 150
_CORELET_COLOURS = [f"C{number}" for number in (0, 1, 2, 3, 4, 5, 6, 8, 9)]
_CORES_NUMBERED = 150


def plot_core(
    subject: Compilation | Corelet | Chip, path: str | PathLike[str] | None = None, *, core: int = 0
) -> Figure:
    """Draw a core's crossbar, with a row for each axon and a column for each neuron.

    The strip below gives each neuron's role. The one at the left gives that of the neuron that
    loops back to each axon, and is grey where spikes come from outside the core.
    """
    chip = look.chip_of(subject)
    core = whole_number(core, "core", 0, len(chip) - 1)
    neurons, roles = chip.neurons[core], _roles(subject, chip)[core]
    axon, neuron = np.nonzero(chip.synapses(core))
    feeders = np.full(SIDE, -1)
    feeders[axon] = len(Role)
    loops = np.flatnonzero(chip.target_cores()[core] == core)
    feeders[neurons["axon"][loops]] = roles[loops]
    rows, columns = (np.flatnonzero(each >= 0).max(initial=0) + 1 for each in (feeders, roles))

    figure, axes = new_figure(size=(9, 7.5))
    weights = neurons["weights"][neuron, chip.axon_types[core, axon]]
    look.draw_synapses(axes, neuron, axon, weights, max(rows, columns))
    colours = [*look.ROLE_COLOURS.values(), look.FAINT]
    look.draw_margins(axes, *(look.coloured(n, colours) for n in (feeders[:rows], roles[:columns])))
    look.add_key(figure, {**look.SIGNS, **look.role_key(roles), "from outside": look.FAINT})
    x, y = chip.positions[core]
    size = f"{counted(int((roles >= 0).sum()), 'neuron')}, {counted(len(axon), 'synapse')}"
    axes.set(xlabel="neuron", ylabel="axon", title=f"Core {core} at ({x}, {y}): {size}")
    save_figure(figure, path)
    return figure


def plot_chip(
    subject: Compilation | Corelet | Chip, path: str | PathLike[str] | None = None
) -> Figure:
    """Draw the cores on their grid: each one's main corelet with the main routes, and its fill."""
    chip = look.chip_of(subject)
    figure, (left, right) = new_figure(1, 2, size=(12, 5.4), sharex=True, sharey=True)
    owners = np.zeros(len(chip), np.int64)
    if isinstance(subject, Compilation):
        owners, key = _main_corelets(subject)
        look.add_key(figure, key)
    _squares(left, chip, facecolors=look.coloured(owners, [*_CORELET_COLOURS, look.FAINT]))
    routes = _draw_routes(left, chip)
    left.set(title=f"Cores, and {routes}", ylabel="y")

    fill = 100 * (_roles(subject, chip) >= 0).mean(axis=1)
    figure.colorbar(_squares(right, chip, array=fill, clim=(0, 100)), shrink=0.8, format="%d%%")
    right.set_title(f"Neurons in use: {fill.mean():.0f}%")
    if len(chip) <= _CORES_NUMBERED:
        for core, (x, y) in enumerate(chip.positions.tolist()):
            ink = "black" if fill[core] > 55 else "white"
            right.text(x, y, str(core), ha="center", va="center", fontsize=7, color=ink)
    sends = chip.neurons["axon"] >= 0
    figure.suptitle(
        f"{counted(len(chip), 'core')} on {counted(chip.chips, 'chip')} of {GRID} x {GRID}, "
        f"{chip.hops().sum() / max(1, sends.sum()):.1f} hops a route"
    )
    save_figure(figure, path)
    return figure


def _roles(subject: Compilation | Corelet | Chip, chip: Chip) -> Array:
    if isinstance(subject, Compilation):
        return subject.roles
    return np.where(chip.neurons != idle_neurons(1), Role.NEURON, -1)


def _main_corelets(compilation: Compilation) -> tuple[Array, dict[str, str]]:
    """Return the colour's number of the corelet with the most neurons on each core, and a key."""
    blocks, names = compilation._flat.blocks, compilation.shadow._bricks
    core, corelet = compilation._seats.neurons // SIDE, blocks.corelet.repeat(blocks.neuron_counts)
    number, firsts = grouped(core, corelet)
    ascending = firsts[np.argsort(np.bincount(number), kind="stable")]
    main = np.zeros(len(compilation.chip), np.int64)
    main[core[ascending]] = corelet[ascending]
    used, index, cores = np.unique(main, return_inverse=True, return_counts=True)
    order = np.argsort(-cores, kind="stable")
    key = dict(zip((names[each] for each in used[order]), _CORELET_COLOURS, strict=False))
    others = {"(others)": look.FAINT} if len(used) > len(key) else {}
    return np.argsort(order).clip(max=len(_CORELET_COLOURS))[index], key | others


def _squares(axes: Axes, chip: Chip, **colouring: Any) -> PolyCollection:
    from matplotlib.collections import PolyCollection

    half = 0.47 if len(chip) <= GRID**2 // 4 else 0.5
    corners = chip.positions[:, None] + half * np.array([[-1, -1], [1, -1], [1, 1], [-1, 1]])
    squares = PolyCollection(corners, linewidths=0, antialiased=False, **colouring)
    axes.add_collection(squares)
    low, high = chip.positions.min(axis=0) - 0.5, chip.positions.max(axis=0) + 0.5
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]), aspect="equal", xlabel="x")
    axes.locator_params(integer=True, min_n_ticks=1)
    for axis, line in enumerate((axes.axvline, axes.axhline)):
        for edge in np.unique(chip.positions[:, axis] // GRID)[1:]:
            line(edge * GRID - 0.5, color="black", linewidth=1)
    return squares


def _draw_routes(axes: Axes, chip: Chip) -> str:
    from matplotlib.collections import LineCollection

    targets = chip.target_cores()
    source, place = np.nonzero((targets >= 0) & (targets != np.arange(len(chip))[:, None]))
    ends = np.sort([source, targets[source, place]], axis=0)
    number, firsts = grouped(*ends)
    counts = np.bincount(number)
    drawn = np.argsort(-counts, kind="stable")[:_ROUTES_DRAWN]
    if len(drawn):
        widths = 0.2 + 2 * counts[drawn] / counts.max()
        lines = list(chip.positions[ends.T[firsts[drawn]]])
        axes.add_collection(LineCollection(lines, linewidths=widths, colors="black", alpha=0.45))
    return "their links" if len(drawn) == len(counts) else f"their {len(drawn)} widest links"
