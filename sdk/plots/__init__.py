"""Pictures of runs, and their numbers. Matplotlib, of the extra `plot`, is loaded on first use.

Each `plot_` function takes what was recorded and an optional path to save to, and returns the
figure. These keywords mean the same wherever they appear:

- `neurons`: ids, names of bricks, or a dict from a group's name to ids or a brick. Default: all.
- `circuit`: supplies the bricks and the neurons' names. A Result brings its own.
- `names`: one for each chosen neuron, or a dict from id to name.
- `winners`: the ids that should win, or True for the busiest of each group.
- `ticks`: `(start, end)`, to look at a part of the run.
- `title`, and `axes` to draw into a figure of your own.
"""

from spikeloom.plots._figures import new_figure, picture_format, save_figure
from spikeloom.plots._measures import firing_rates, signal_to_noise, window_counts
from spikeloom.plots._raster import plot_raster
from spikeloom.plots._traces import plot_traces, plot_weights
from spikeloom.plots._windows import plot_rates, plot_signal_to_noise, plot_window_counts

__all__ = [
    "firing_rates",
    "new_figure",
    "picture_format",
    "plot_raster",
    "plot_rates",
    "plot_signal_to_noise",
    "plot_traces",
    "plot_weights",
    "plot_window_counts",
    "save_figure",
    "signal_to_noise",
    "window_counts",
]
