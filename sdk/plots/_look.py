"""What makes the pictures look alike, and keeps users' names from being read as formulas."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from spikeloom.core.errors import InputError
from spikeloom.core.support.disk import PathLike
from spikeloom.plots._figures import new_figure, save_figure

if TYPE_CHECKING:
    from matplotlib.artist import Artist
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

COLOURS = 10
FAINT = "0.72"
_LONGEST_NAME = 40


def colour(number: int) -> str:
    return f"C{number % COLOURS}"


def plain(name: object) -> str:
    """Return a name on one short line. A long one keeps its end, where nested names differ."""
    text = "".join(each if each.isprintable() else " " for each in str(name))
    return text if len(text) <= _LONGEST_NAME else f"{text[:12]}…{text[13 - _LONGEST_NAME :]}"


def panels(
    axes: Any, rows: int = 1, columns: int = 1, size: tuple[float, float] = (9, 5), **options: Any
) -> list[Axes]:
    """Return the caller's axes, or else those of a new figure, row by row."""
    if axes is None:
        axes = new_figure(rows, columns, size=size, **options)[1]
    listed: list[Axes] = list(np.ravel(axes))
    if len(listed) != rows * columns or not all(hasattr(each, "spines") for each in listed):
        raise InputError(f"axes must be {rows * columns} of Matplotlib's Axes, or be left out.")
    for each in listed:
        each.spines[["top", "right"]].set_visible(False)
        each.set_axisbelow(True)
    return listed


def legend(axes: Axes, artists: Sequence[Artist], names: Sequence[object]) -> None:
    """Name the lines in the right margin."""
    blanks = [" "] * len(artists)  # Matplotlib would drop a name that starts with "_".
    compact: dict[str, Any] = {"frameon": False, "fontsize": 8, "labelspacing": 0.25}
    box = axes.legend(artists, blanks, loc="upper left", bbox_to_anchor=(1, 1.02), **compact)
    for text, name in zip(box.get_texts(), names, strict=True):
        text.set(text=plain(name), parse_math=False)


def time_axis(axes: Axes, start: float, end: float) -> None:
    axes.set(xlabel="tick", xlim=(start, max(end, start + 1)))
    axes.locator_params("x", nbins="auto", steps=[1, 2, 5, 10], integer=True, min_n_ticks=1)


def finish(axes: Axes, title: str, path: PathLike | None, note: str = "") -> Figure:
    """Set the title, with a `note` on what was left out, and save."""
    axes.set_title(f"{title} ({note})".strip() if note else title, parse_math=False)
    figure = axes.figure.figure
    save_figure(figure, path)
    return figure
