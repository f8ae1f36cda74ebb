"""The raster: every spike by tick and neuron."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.machines.program_machine import Result
from spikeloom.core.support.arguments import Ints
from spikeloom.core.support.disk import PathLike
from spikeloom.plots._choice import Choice, Chosen, Names, Recorded, Recording, Winners
from spikeloom.plots._look import COLOURS, colour, finish, panels, plain, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_SPIKES = 300_000
_MOST_GROUPS = 24
_MOST_ROWS = 200
_MOST_ROWS_UNASKED = 60
_ROW_INCHES = 0.16
_WINNER = "#c4161c"


def plot_raster(
    run: Recorded,
    path: PathLike | None = None,
    *,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    names: Names = None,
    winners: Winners = False,
    ticks: tuple[int, int] | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """Draw recorded spikes by tick and neuron, and save the figure if `path` is given.

    `neurons` is ids, names of bricks, or a dict from a group's name to either. Up to 200 chosen
    neurons get a row each, with the name on the left and the spike count on the right, as do those
    of a small circuit with names. `winners` marks some ids, or if True each group's busiest.

    More neurons are drawn by id, and coloured and labelled by group or brick; a Result brings its
    own `circuit`. Of more than 300,000 spikes a random sample is drawn, and the title says so.
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    choice, count = recording.choice, len(recording.choice.ids)
    needs_rows = names is not None or winners is not False
    if needs_rows and count > _MOST_ROWS:
        raise InputError(
            f"Names and winners can be shown for {_MOST_ROWS} neurons, not {count:,}. "
            "Choose fewer with neurons=."
        )
    when, rows, note = recording.ticks, recording.rows, ""
    if isinstance(run, Result) and _lacks_inner_spikes(run):
        note = "only the outputs were recorded; record=True adds the rest"
    if len(when) > _MOST_SPIKES:
        note = f"a sample of {_MOST_SPIKES:,} of {len(when):,} spikes"
        shown = np.random.default_rng(0).choice(len(when), _MOST_SPIKES, replace=False)
        when, rows = when[shown], rows[shown]
    named = choice.circuit is not None and choice.circuit.neurons.names is not None
    most = _MOST_ROWS if needs_rows or neurons is not None else _MOST_ROWS_UNASKED * named
    if 0 < count <= most:
        (axes,) = panels(axes, size=(9, max(2, 1 + _ROW_INCHES * count)))
        totals = recording.totals()
        marked = choice.winning_rows(winners, totals)
        _draw_rows(axes, when, rows, marked)
        _label_rows(axes, choice.names(names), totals, marked)
        _band_groups(axes, choice)
    else:
        (axes,) = panels(axes)
        _draw_dots(axes, when, rows, choice)
        _label_groups(axes, choice)
    time_axis(axes, recording.start - 0.5, recording.end - 0.5)
    return finish(axes, title, path, note)


def _lacks_inner_spikes(result: Result) -> bool:
    outputs = np.concatenate([port.neurons for port in result.circuit.outputs.values()])
    recorded = result.spikes.neurons
    return result.cost.spikes > len(recorded) and bool(np.isin(recorded, outputs).all())


def _draw_rows(axes: Axes, when: Ints, rows: Ints, marked: Ints) -> None:
    won = np.isin(rows, marked)
    for own, shade in ((~won, "0.25"), (won, _WINNER)):
        axes.plot(when[own], rows[own], "|", c=shade, ms=7, mew=0.8, rasterized=len(when) > 5000)


def _label_rows(axes: Axes, names: list[str], totals: Ints, marked: Ints) -> None:
    counts = axes.secondary_yaxis("right")
    counts.set_ylabel("spikes")
    counts.spines["right"].set_visible(False)
    for side, labels in ((axes, map(plain, names)), (counts, map("{:,}".format, totals))):
        side.set_yticks(range(len(names)), list(labels), fontsize=8, parse_math=False)
        side.tick_params("y", length=0)
        texts = side.get_yticklabels()
        for row in marked:
            texts[row].set(color=_WINNER, fontweight="bold")
    axes.set_ylim(len(names) - 0.5, -0.5)


def _band_groups(axes: Axes, choice: Choice) -> None:
    """Shade every other run of rows that share a group, and name the runs left of the rows."""
    starts = np.flatnonzero(np.diff(choice.groups.index, prepend=-1))
    ends = np.append(starts[1:], len(choice.ids))
    for start, end in zip(starts[1::2], ends[1::2], strict=True):
        axes.axhspan(start - 0.5, end - 0.5, color="C0", alpha=0.09, lw=0)
    groups = [choice.groups[start] for start in starts.tolist()]
    if all(group is None for group in groups):
        return
    widest = max(label.get_window_extent().width for label in axes.get_yticklabels())
    side = axes.secondary_yaxis("left")
    side.spines["left"].set_visible(False)
    labels = ["" if group is None else plain(group) for group in groups]
    side.set_yticks((starts + ends - 1) / 2, labels, fontsize=9, color="C0", parse_math=False)
    side.tick_params("y", length=0, pad=14 + widest * 72 / axes.figure.figure.dpi)


def _draw_dots(axes: Axes, when: Ints, rows: Ints, choice: Choice) -> None:
    low, high = (choice.ids.min(), choice.ids.max()) if len(choice.ids) else (0, 0)
    size = np.clip(300 / max(high - low + 1, len(when) ** 0.5), 1.0, 8.0) + 1.5 * (len(when) < 2000)
    shades, ids = choice.groups.index[rows] % COLOURS, choice.ids[rows]
    for shade in range(COLOURS):
        own = shades == shade
        axes.plot(when[own], ids[own], ".", color=colour(shade), ms=size, mew=0, rasterized=True)
    margin = 0.5 + (high - low + 1) / 100
    axes.set(ylabel="neuron", ylim=(low - margin, high + margin))
    axes.locator_params("y", integer=True, min_n_ticks=1)


def _label_groups(axes: Axes, choice: Choice) -> None:
    """Name the groups in the right margin, the largest first, where there is room."""
    groups, taken, room = choice.groups, np.empty(0), np.ptp(axes.get_ylim()) / 32
    sizes = np.bincount(groups.index, minlength=len(groups.values))
    for number in np.argsort(-sizes, kind="stable")[:_MOST_GROUPS].tolist():
        name, shade = groups.values[number], colour(number)
        if name is None or not sizes[number]:
            continue
        ids = choice.ids[groups.index == number]
        middle = float(np.median(ids))
        if np.ptp(ids) + 1 == len(ids):
            axes.axhspan(ids.min() - 0.5, ids.max() + 0.5, color=shade, alpha=0.07, lw=0)
        if (abs(taken - middle) > room).all():
            taken = np.append(taken, middle)
            place = axes.get_yaxis_transform()
            axes.text(
                1.01, middle, plain(name), transform=place, va="center", c=shade, parse_math=False
            )
