"""Pieces that the experiments' pictures share."""

import math

import numpy as np
from matplotlib.axes import Axes
from numpy.typing import ArrayLike

from spikeloom_memristor._arrays.quantities import Floats

TITLES = {"lca": "LCA", "slca": "SLCA", "sslca": "SSLCA", "inhibited": "SSLCA, inhibited"}
COLOURS = {name: f"C{index}" for index, name in enumerate(TITLES)}
_MOST_TILES = 400


def show_tiles(axes: Axes, rows: Floats, shape: tuple[int, ...], across: int, title: str) -> None:
    """Draw each row as a picture of that shape, `across` to a line, with white between them."""
    tiles = rows[:_MOST_TILES].clip(0, 1).reshape(-1, *shape[:2], math.prod(shape[2:]))
    gaps = [(0, -len(tiles) % across), (0, 1), (0, 1), (0, 0)]
    tiles = np.pad(tiles, gaps, constant_values=1)
    _, height, width, channels = tiles.shape
    sheet = tiles.reshape(-1, across, height, width, channels).swapaxes(1, 2)
    show_picture(axes, sheet.reshape(-1, across * width, channels)[:-1, :-1], title)


def show_atoms(axes: Axes, atoms: Floats, shape: tuple[int, ...], title: str) -> None:
    across = math.ceil(math.sqrt(2 * min(len(atoms), _MOST_TILES) * shape[0] / shape[1]))
    show_tiles(axes, atoms, shape, across, title)


def show_picture(axes: Axes, pixels: Floats, title: str) -> None:
    axes.imshow(pixels.clip(0, 1), cmap="gray", vmin=0, vmax=1)
    axes.set_title(title, fontsize="medium", parse_math=False)
    axes.set_axis_off()


def plot_seeds(
    axes: Axes, x: ArrayLike, values: ArrayLike, label: str, colour: str, style: str = "-"
) -> None:
    """Draw the mean and standard deviation of `values`, which have a row for each seed."""
    table = np.asarray(values)
    axes.errorbar(x, table.mean(0), table.std(0), fmt=f".{style}", c=colour, label=label, capsize=2)
    axes.grid(True, alpha=0.3)
    axes.tick_params(which="minor", labelbottom=False)  # They collide on a short logarithmic axis.
