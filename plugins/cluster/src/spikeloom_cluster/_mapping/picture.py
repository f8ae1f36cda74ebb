"""Draws a plan's topology: a column for each stage, and a colour for each server."""

from __future__ import annotations

from typing import TYPE_CHECKING

from spikeloom.plots import new_figure, picture_format, save_figure
from spikeloom_cluster._text import PathLike, printable

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from spikeloom_cluster._mapping.plan import Plan

_LABELLED_ROWS, _LABELLED_STAGES = 24, 40


def plot(plan: Plan, path: PathLike | None) -> Figure:
    if path is not None:
        picture_format(path)
    rows, columns = max(map(len, plan._layers)), len(plan._layers)
    size = (max(6.0, 1.25 * min(columns, _LABELLED_STAGES)), 1.6 + 0.55 * min(rows, _LABELLED_ROWS))
    figure, axes = new_figure(size=size)
    from matplotlib import colormaps
    from matplotlib.collections import LineCollection

    places = _places(plan)
    widest = max((link.rate for link in plan.links), default=0.0) or 1.0
    lines = [(places[link.source], places[link.consumer]) for link in plan.links]
    widths = [0.4 + 3.6 * link.rate / widest for link in plan.links]
    axes.add_collection(LineCollection(lines, linewidths=widths, colors="0.6", zorder=1))

    servers = list(dict.fromkeys(each.server for each in plan.instances))
    for at, each in enumerate(plan.instances):
        colour = colormaps["Set3"](servers.index(each.server) % 12)
        if rows > _LABELLED_ROWS or columns > _LABELLED_STAGES:
            axes.plot(*places[at], "o", color=colour, markeredgecolor="0.3", markersize=5)
            continue
        details = [_short(each.variant, 8), f"{each.rate:.3g}/s" if each.rate else ""]
        label = f"{_short(each.server, 14)}\n{' '.join(filter(None, details))}".strip()
        box = {"boxstyle": "round,pad=0.35", "facecolor": colour, "edgecolor": "0.3"}
        axes.text(*places[at], label, ha="center", va="center", size=8, bbox=box, parse_math=False)

    rates = plan._stage_rates if plan.throughput else {}
    names = [_short(s, 16) + (f"\n{rates[s]:.3g}/s" if rates else "") for s in plan.stages]
    axes.set_xticks(range(columns), names, size=9, parse_math=False)
    for label, rate in zip(axes.get_xticklabels(), rates.values(), strict=False):
        if rate == min(rates.values()):
            label.set(color="firebrick", weight="bold")
    axes.set(xlim=(-0.5, columns - 0.5), ylim=(rows / 2, -rows / 2), yticks=[])
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    axes.set_title(plan._summary(), size=11)
    save_figure(figure, path)
    return figure


def _places(plan: Plan) -> dict[int, tuple[float, float]]:
    """Put each instance level with its busiest source, so that few links cross."""
    source = {link.consumer: link.source for link in sorted(plan.links, key=lambda e: e.rate)}
    places: dict[int, tuple[float, float]] = {}
    for column, layer in enumerate(plan._layers):
        ordered = sorted(layer, key=lambda at: places[source[at]][1] if at in source else 0.0)
        places |= {at: (column, row - (len(layer) - 1) / 2) for row, at in enumerate(ordered)}
    return places


def _short(name: str, most: int) -> str:
    return printable(name if len(name) <= most else f"{name[: most - 1]}…")
