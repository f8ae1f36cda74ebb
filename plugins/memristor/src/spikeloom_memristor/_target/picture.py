"""Draws the conductance maps."""

import io
import math

import numpy as np

from spikeloom.plots import new_figure
from spikeloom_memristor._arrays.devices import Device
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._target.placement import Placement

_MOST_TILES, _ACROSS = 12, 4


def draw_tiles(maps: Floats, placed: Placement, device: Device) -> bytes:
    """Return a PNG of the tiles, or of a dozen that are spread evenly over them."""
    shown = np.linspace(0, len(maps) - 1, min(len(maps), _MOST_TILES)).round().astype(int)
    across = min(max(len(shown), 1), _ACROSS)
    down = max(math.ceil(len(shown) / across), 1)
    size = (max(2.2 * across + 1, 5), 2.3 * down + 0.7)
    figure, grid = new_figure(down, across, size=size, squeeze=False)
    for axes in grid.flat[len(shown) :]:
        axes.set_axis_off()
    for tile, axes in zip(shown.tolist(), grid.flat, strict=False):
        image = axes.imshow(
            np.ma.masked_equal(maps[tile], 0) * 1e6,
            vmin=device.g_min * 1e6,
            vmax=device.g_max * 1e6,
            aspect="auto",
            interpolation="nearest",
        )
        axes.set_title(f"tile {tile}", fontsize=9)
        axes.set_xticks([placed.widths[tile]], ["bias"])
        axes.set_yticks([0, placed.heights[tile] - 1])
        axes.tick_params(labelsize=8)
    if len(shown):
        figure.colorbar(image, ax=grid, label="conductance (µS)", aspect=15 * down)
    some = f"{len(shown)} of {len(maps):,}" if len(shown) < len(maps) else len(maps)
    figure.suptitle(f"Tiles: {some}. Rows are axons, columns are neurons.", fontsize=10)
    figure.savefig(picture := io.BytesIO(), format="png")
    return picture.getvalue()
