"""Pictures. Matplotlib comes with the extra `plot`, and is loaded on first use."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spikeloom.core.circuit import Circuit
from spikeloom.core.disk import PathLike
from spikeloom.core.errors import InputError
from spikeloom.core.machine import Run
from spikeloom.core.program_machine import Result
from spikeloom.core.spikes import Spikes
from spikeloom.plots._figures import new_figure, save_figure

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SPIKES = 300_000
_MOST_BRICKS = 24


def plot_raster(
    run: Run | Result | Spikes,
    path: PathLike | None = None,
    *,
    circuit: Circuit | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """Draw recorded spikes by tick and neuron, and save the figure if `path` is given.

    Spikes are coloured and labelled by brick if there is a `circuit`; a Result brings its own.
    Of more than 300,000 spikes a random sample is drawn, and the title says so.
    """
    if not isinstance(run, Run | Result | Spikes):
        raise InputError(f"plot_raster takes a Run, a Result or Spikes, not {run!r:.60}.")
    ticks, neurons = run if isinstance(run, Spikes) else run.spikes
    circuit = circuit or getattr(run, "circuit", None)
    if len(ticks) > _MOST_SPIKES:
        title = f"{title} (a sample of {_MOST_SPIKES:,} of {len(ticks):,} spikes)".strip()
        shown = np.random.default_rng(0).choice(len(ticks), _MOST_SPIKES, replace=False)
        ticks, neurons = ticks[shown], neurons[shown]
    axes = axes or new_figure()[1]
    rows = circuit.neuron_count if circuit else int(neurons.max(initial=0)) + 1
    size = float(np.clip(300 / max(rows, len(ticks) ** 0.5, 1), 1.0, 8.0)) + 1.5 * (
        len(ticks) < 2000
    )
    groups = circuit.neurons.brick.index[neurons] if circuit else np.zeros(len(ticks), int)
    for colour in range(10):
        own = groups % 10 == colour
        axes.plot(
            ticks[own], neurons[own], ".", color=f"C{colour}", ms=size, mew=0, rasterized=True
        )
    if circuit:
        _label_bricks(axes, circuit)
    if isinstance(run, Run) and run.end > run.start:
        axes.set_xlim(run.start - 0.5, run.end - 0.5)
    margin = 0.5 + rows / 100
    axes.set(xlabel="tick", ylabel="neuron", ylim=(-margin, rows - 1 + margin))
    axes.locator_params(integer=True, min_n_ticks=1)
    axes.set_title(title, parse_math=False)
    figure = axes.figure.figure
    save_figure(figure, path)
    return figure


def _label_bricks(axes: Axes, circuit: Circuit) -> None:
    """Name the bricks in the right margin, the largest first, where there is room."""
    bricks, taken = circuit.neurons.brick, np.empty(0)
    sizes = np.bincount(bricks.index, minlength=len(bricks.values))
    for number in np.argsort(-sizes, kind="stable")[:_MOST_BRICKS]:
        name = bricks.values[number]
        if not name or not sizes[number]:
            continue
        rows = bricks.rows(name)
        middle = float(np.median(rows))
        if rows[-1] - rows[0] + 1 == len(rows):
            axes.axhspan(rows[0] - 0.5, rows[-1] + 0.5, color=f"C{number % 10}", alpha=0.07, lw=0)
        if (abs(taken - middle) > circuit.neuron_count / 32).all():
            taken = np.append(taken, middle)
            place = axes.get_yaxis_transform()
            colour, label = f"C{number % 10}", name[:40]
            axes.text(1.01, middle, label, transform=place, va="center", c=colour, parse_math=False)
