"""Draws features, and their answers to images."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from spikeloom.plots import new_figure

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_COLUMNS, _INCHES = 12, 0.85
_UNCONNECTED = "#9ecae1"


def draw_features(components: NDArray[np.float64]) -> Figure:
    """Draw the features side by side, in as many rows as they need."""
    columns = min(len(components), _COLUMNS)
    figure, axes = _grid(-(-len(components) // columns), columns)
    _show_features(axes.ravel(), components)
    return figure


def draw_answers(
    components: NDArray[np.float64], images: NDArray[np.bool_], maps: NDArray[np.float64]
) -> Figure:
    """Draw the features in a row, and under them each image with its map of each feature."""
    figure, axes = _grid(1 + len(images), 1 + len(components))
    _show_features(axes[0, 1:], components)
    highest = maps.max() or 1.0
    for row, image, answers in zip(axes[1:], images, maps, strict=True):
        _show(row[0], image, "gray", 1)
        for cell, answer in zip(row[1:], answers, strict=True):
            shown = _show(cell, answer, "magma", highest)
    figure.colorbar(shown, ax=axes[1:], label="spikes a tick", pad=0.01, aspect=8 * len(images))
    return figure


def _grid(rows: int, columns: int) -> tuple[Figure, Any]:
    size = (_INCHES * columns + 0.7, _INCHES * rows + 0.2)
    figure, axes = new_figure(rows, columns, size=size, squeeze=False)
    for cell in axes.flat:
        cell.set(visible=False, xticks=[], yticks=[])
    return figure, axes


def _show_features(cells: Any, components: NDArray[np.float64]) -> None:
    for number, (cell, component) in enumerate(zip(cells, components, strict=False)):
        _show(cell, component, "gray", 1)
        cell.set_facecolor(_UNCONNECTED)
        cell.set_title(str(number), fontsize="small")


def _show(cell: Any, values: NDArray[Any], colours: str, highest: float) -> Any:
    cell.set_visible(True)
    return cell.imshow(values, cmap=colours, vmin=0, vmax=highest, interpolation="nearest")
