"""Panels of labelled bars, side by side."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, NamedTuple

from spikeloom.core.support.disk import PathLike
from spikeloom.plots._figures import save_figure
from spikeloom.plots._look import colour, panels, plain

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_SPAN_FOR_LOG = 30


class Bar(NamedTuple):
    value: float | None
    text: str
    estimated: bool = False


def plot_bars(
    labels: Sequence[str], bars: Mapping[str, Sequence[Bar]], path: PathLike | None, title: str
) -> Figure:
    """The first panel has shares, from 0 to 1."""
    every = panels(None, 1, len(bars), (11, 1.5 + 0.45 * len(labels)), sharey=True)
    for axes, (heading, own) in zip(every, bars.items(), strict=True):
        values = [bar.value for bar in own if bar.value]
        low, high = min(values, default=1.0), max(values, default=1.0)
        wide = high > _SPAN_FOR_LOG * low and axes is not every[0]
        left = low / 10 if wide else 0.0
        axes.set(xscale="log" if wide else "linear", title=heading)
        axes.set_xlim(left, high * ((high / left) ** 0.4 if wide else 1.4))
        for row, bar in enumerate(own):
            end = max(bar.value or 0, left)
            hatch = "///" if bar.estimated else None
            axes.barh(
                row, end - left, 0.65, left, color=colour(row), hatch=hatch, edgecolor="white"
            )
            axes.annotate(bar.text, (end, row), (4, 0), textcoords="offset points", va="center")
        axes.tick_params("x", which="both", bottom=wide, labelbottom=wide)
        axes.spines["bottom"].set_visible(wide)
    every[0].set_yticks(range(len(labels)), [plain(label) for label in labels], parse_math=False)
    every[0].set_ylim(len(labels) - 0.4, -0.6)
    figure = every[0].figure.figure
    figure.suptitle(f"{title or 'Targets compared'} (hatched bars are estimates)", parse_math=False)
    save_figure(figure, path)
    return figure
