"""Pictures of runs. Matplotlib comes with the extra `plot`, and is loaded on first use."""

from spikeloom.plots._figures import new_figure, picture_format, save_figure
from spikeloom.plots._raster import plot_raster

__all__ = ["new_figure", "picture_format", "plot_raster", "save_figure"]
