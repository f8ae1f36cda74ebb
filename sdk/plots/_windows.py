"""Pictures of what was counted in windows: counts, rates and signal-to-noise ratios."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Floats, Ints
from spikeloom.core.support.disk import PathLike
from spikeloom.plots._choice import Chosen, Names, Recorded, Recording, Winners
from spikeloom.plots._curves import draw_bundle, draw_curves, value_axis
from spikeloom.plots._figures import save_figure
from spikeloom.plots._look import COLOURS, FAINT, colour, finish, legend, panels, plain, time_axis
from spikeloom.plots._measures import checked_window, counts_of, names_groups, rates_of, ratios_of

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_PANELS = 60
_MOST_BARS = 60
_RATIO = "signal-to-noise ratio"


def plot_rates(
    run: Recorded,
    path: PathLike | None = None,
    *,
    window: int | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    names: Names = None,
    ticks: tuple[int, int] | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """Draw `firing_rates`: up to ten as lines, more as a heat map. The default is 50 windows.

    Unless `neurons` or `names` are given, a circuit of several bricks has a rate for each brick.
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    window, groups = checked_window(recording, window, 50), list(recording.choice.members())
    by_group = names_groups(neurons) or (neurons is None and names is None and len(groups) > 1)
    rates = rates_of(recording, window, by_group)

    def name_of(rows: Ints) -> list[str]:
        if by_group:
            return [_group_name(groups[row], len(groups)) for row in rows]
        return recording.choice.names(names, rows)

    (axes,) = panels(axes)
    quantity = f"spikes per tick{' and neuron' * by_group}, in windows of {window:,}"
    kind = "group" if by_group else "neuron"
    draw_curves(axes, _middles(recording, window), rates, quantity, name_of, kind)
    if not axes.images:
        axes.set_ylim(bottom=0)
    time_axis(axes, recording.start, recording.end)
    return finish(axes, title, path)


def plot_window_counts(
    run: Recorded,
    path: PathLike | None = None,
    *,
    window: int | Sequence[int] | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    names: Names = None,
    winners: Winners = True,
    ticks: tuple[int, int] | None = None,
    title: str = "",
    axes: Axes | Sequence[Axes] | None = None,
) -> Figure:
    """Draw `window_counts`, with a row of panels for each group and a column for each `window`.

    The winner's line is bold, and its gap to the others shows how long a window must be. Of each
    group the ten busiest are named, and the rest are grey. The default is ten windows.
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    lengths = [checked_window(recording, each, 10) for each in np.ravel(np.array(window, object))]
    choice, totals = recording.choice, recording.totals()
    groups, marked = choice.members(), choice.winning_rows(winners, totals)
    if not 0 < len(groups) * len(lengths) <= _MOST_PANELS:
        raise InputError(
            f"{len(groups)} groups by {len(lengths)} windows do not make 1 to {_MOST_PANELS} "
            "panels. Choose others with neurons= and window=."
        )
    size = (max(9, 1.5 + 3 * len(lengths)), max(4, 0.8 + 1.9 * len(groups)))
    grid = panels(axes, len(groups), len(lengths), size, sharex=True)
    counts = [counts_of(recording, length) for length in lengths]
    for row, (group, rows) in enumerate(groups.items()):
        ranked = rows[np.lexsort((-totals[rows], ~np.isin(rows, marked)))]
        line = grid[row * len(lengths) :][: len(lengths)]
        for panel, length, table in zip(line, lengths, counts, strict=True):
            _draw_counts(panel, _middles(recording, length), table[:, ranked], ranked, marked)
            time_axis(panel, recording.start, recording.end)
            panel.set_title(f"windows of {length:,} ticks" if row == 0 else "", fontsize="medium")
            panel.set_xlabel("tick" if row == len(groups) - 1 else "")
        label = "spikes" if group is None else f"{plain(group)}\nspikes"
        line[0].set_ylabel(label, parse_math=False)
        named = ranked[:COLOURS]
        legend(line[-1], list(line[-1].lines)[-len(named) :], choice.names(names, named))
    figure = grid[0].figure.figure
    if title and len(grid) > 1:
        figure.suptitle(title, parse_math=False)
    elif title:
        grid[0].set_title(f"{title} ({grid[0].get_title()})", parse_math=False)
    save_figure(figure, path)
    return figure


def plot_signal_to_noise(
    run: Recorded,
    path: PathLike | None = None,
    *,
    window: int | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    winners: Winners = True,
    ticks: tuple[int, int] | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """Draw `signal_to_noise` for each group: a bar for the whole run, or a line over its windows.

    The title gives the mean. Groups of one neuron have no ratio, and are left out.
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    window = checked_window(recording, window)
    ratios, groups = ratios_of(recording, window, winners), list(recording.choice.members())
    contested = np.flatnonzero(~np.isnan(ratios[0]))
    if not len(contested):
        raise InputError("No group has two neurons, so no winner has a rival. Choose other groups.")
    ratios, labels = ratios[:, contested], [_group_name(groups[i], len(groups)) for i in contested]
    bars = len(ratios) == 1 and len(labels) <= _MOST_BARS
    (axes,) = panels(axes, size=(9, max(3, 1 + 0.25 * len(labels)) if bars else 5))
    if bars:
        _draw_bars(axes, ratios[0], labels)
    else:
        middles = _middles(recording, window)
        draw_curves(axes, middles, ratios, _RATIO, lambda rows: [labels[i] for i in rows], "group")
        if not axes.images:
            axes.axhline(1, color="0.3", lw=0.8, ls="--")
            axes.set_ylim(bottom=0)
        time_axis(axes, recording.start, recording.end)
    return finish(axes, f"{title}{': ' * bool(title)}mean {_RATIO} {ratios.mean():.2f}", path)


def _draw_counts(axes: Axes, middles: Floats, counts: Ints, rows: Ints, marked: Ints) -> None:
    if len(rows) > COLOURS:
        draw_bundle(axes, middles, counts[:, COLOURS:], color=FAINT)
    for rank, row in enumerate(rows[:COLOURS]):
        width, marker = 2.6 if row in marked else 1.1, "o" if len(middles) <= 30 else ""
        (line,) = axes.plot(middles, counts[:, rank], lw=width, marker=marker, ms=1.5 + width)
        line.set(color=colour(rank), zorder=3 - rank / COLOURS)
    value_axis(axes, "")
    axes.set_ylim(0, 1.05 * max(counts.max(), 1))
    axes.locator_params("y", integer=True)


def _draw_bars(axes: Axes, ratios: Floats, labels: list[str]) -> None:
    bars = axes.barh(range(len(labels)), ratios, 0.7, color=np.where(ratios > 1, "C0", "C3"))
    axes.bar_label(bars, fmt="%.2f", padding=3, fontsize=8)
    axes.set_yticks(range(len(labels)), [plain(label) for label in labels], parse_math=False)
    axes.axvline(1, color="0.3", lw=0.8, ls="--")
    axes.set(xlabel=_RATIO, ylim=(len(labels) - 0.4, -0.6))


def _middles(recording: Recording, window: int) -> Floats:
    return recording.start + window * (np.arange((recording.end - recording.start) // window) + 0.5)


def _group_name(group: object, groups: int) -> str:
    return str(group) if group is not None else "all" if groups == 1 else "others"
