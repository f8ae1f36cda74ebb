"""Pictures of runs. Matplotlib comes with the extra `plot`, and is loaded on first use."""

from spikeloom.plots._raster import picture_format, plot_raster

__all__ = ["picture_format", "plot_raster"]
