"""Draws many quantities over time: as named lines if they are few, and else as a heat map."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from spikeloom.core.support.arguments import Floats
from spikeloom.plots._look import COLOURS, colour, legend, plain

if TYPE_CHECKING:
    from matplotlib.axes import Axes

Namer: TypeAlias = Callable[[NDArray[Any]], Sequence[object]]
_MOST_NAMED_ROWS = 32


def draw_curves(
    axes: Axes,
    ticks: NDArray[Any],
    values: Floats,
    quantity: str,
    name_of: Namer,
    kind: str,
) -> None:
    """Draw each column of `values`, which is one `kind` of thing; `name_of` names some columns."""
    count = values.shape[1]
    if count <= COLOURS:
        marker = "o" if len(ticks) <= 30 else ""
        lines = axes.plot(ticks, values, lw=1.3, marker=marker, ms=3)
        for number, line in enumerate(lines):
            line.set_color(colour(number))
        legend(axes, lines, name_of(np.arange(count)))
        value_axis(axes, quantity)
        return
    half = np.ptp(ticks) / (len(ticks) - 1) / 2 if len(ticks) > 1 else 0.5
    extent = (ticks[0] - half, ticks[-1] + half, count - 0.5, -0.5)
    # Smoothing would blur a few rows into each other, and skipping would hide most of many.
    smoothing = "nearest" if max(values.shape) <= 500 else "antialiased"
    image = axes.imshow(values.T, aspect="auto", extent=extent, interpolation=smoothing)
    axes.figure.colorbar(image, ax=axes, label=quantity, pad=0.02)
    rows = np.arange(0, count, -(-count // _MOST_NAMED_ROWS))
    axes.set_yticks(rows, [plain(name) for name in name_of(rows)], fontsize=8, parse_math=False)
    axes.set_ylabel(kind)


def draw_bundle(axes: Axes, ticks: NDArray[Any], values: NDArray[Any], **style: Any) -> None:
    """Draw each column as a thin line without a name, and far faster than `plot` would."""
    from matplotlib.collections import LineCollection

    points = np.stack(np.broadcast_arrays(ticks, values.T), axis=-1)
    axes.add_collection(LineCollection(list(points), linewidths=0.8, zorder=1, **style))
    axes.autoscale_view()


def value_axis(axes: Axes, quantity: str) -> None:
    axes.set_ylabel(quantity)
    axes.grid(axis="y", color="0.92")
