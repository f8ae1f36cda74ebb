"""Pictures of what a Watch sampled: potentials and weights."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.machines.machine import Run
from spikeloom.core.support.arguments import Floats, Ints, whole_numbers
from spikeloom.core.support.disk import PathLike
from spikeloom.core.targets.watching import Traces
from spikeloom.plots._choice import Choice, Chosen, Names, tick_range
from spikeloom.plots._curves import Namer, draw_bundle, draw_curves, value_axis
from spikeloom.plots._fields import draw_fields
from spikeloom.plots._look import COLOURS, colour, finish, panels, time_axis

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_MOST_LINES = 500


def plot_traces(
    run: Run | Traces,
    path: PathLike | None = None,
    *,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    names: Names = None,
    ticks: tuple[int, int] | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """Draw watched potentials: up to ten as lines below their spikes, and more as a heat map."""
    traces = _traces(run, "potentials", ticks)
    choice = Choice.of(neurons, circuit, traces.neurons)
    columns = Choice.of(None, None, traces.neurons).rows_of(choice.ids)
    if (columns < 0).any():
        raise InputError(
            f"Neuron {choice.ids[columns.argmin()]} was not watched. Add it to the Watch's "
            "potentials, or choose others with neurons=."
        )
    (axes,) = panels(axes)
    values = traces.potentials[:, columns]
    draw_curves(
        axes, traces.ticks, values, "potential", lambda rows: choice.names(names, rows), "neuron"
    )
    if isinstance(run, Run) and len(columns) <= COLOURS:
        _mark_spikes(axes, run, choice.ids)
    time_axis(axes, traces.ticks[0] - 0.5, traces.ticks[-1] + 0.5)
    return finish(axes, title, path)


def plot_weights(
    run: Run | Traces,
    path: PathLike | None = None,
    *,
    shape: tuple[int, int] | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    names: Names = None,
    ticks: tuple[int, int] | None = None,
    title: str = "",
    axes: Axes | None = None,
) -> Figure:
    """Draw watched weights over time: up to 500 as lines, and more as a heat map.

    With a `circuit`, synapses are named by their neurons, and `neurons` keeps those onto some.
    `shape=(height, width)` shows each neuron's weights as an image instead, at up to eight times.
    """
    traces = _traces(run, "weights", ticks)
    if circuit is None:
        if any(given is not None for given in (neurons, names, shape)):
            raise InputError("To find the synapses' neurons, give circuit= too.")
        axes = _draw_weights(
            axes, traces.ticks, traces.weights, lambda columns: traces.synapses[columns].tolist()
        )
        return finish(axes, title, path)
    choice = Choice.of(neurons, circuit)
    whole_numbers(traces.synapses, "A watched synapse's row", 0, circuit.synapse_count - 1)
    synapses = circuit.synapses.take(traces.synapses)
    targets = choice.rows_of(synapses.post.astype(np.int64))
    if not (kept := targets >= 0).any():
        raise InputError("No watched synapse ends on the chosen neurons. Choose others.")
    sources = Choice.of(None, circuit, synapses.pre[kept].astype(np.int64))
    targets, values = targets[kept], traces.weights[:, kept]

    def name_of(columns: Ints) -> list[str]:
        pre = sources.names(names if isinstance(names, Mapping) else None, columns)
        post = choice.names(names, targets[columns])
        return [f"{source} → {target}" for source, target in zip(pre, post, strict=True)]

    if shape is None:
        axes = _draw_weights(axes, traces.ticks, values, name_of)
    else:
        axes = draw_fields(axes, traces.ticks, values, targets, shape, choice, names)
    return finish(axes, title, path)


def _draw_weights(axes: Axes | None, ticks: Ints, values: Floats, name_of: Namer) -> Axes:
    (axes,), count = panels(axes), values.shape[1]
    if COLOURS < count <= _MOST_LINES and len(ticks) > 1:
        draw_bundle(axes, ticks, values, color="C0", alpha=3 / count**0.5)
        value_axis(axes, f"weights of {count} synapses")
    else:
        draw_curves(axes, ticks, values, "weight", name_of, "synapse")
    time_axis(axes, ticks[0] - 0.5, ticks[-1] + 0.5)
    return axes


def _traces(run: Run | Traces, kind: str, ticks: tuple[int, int] | None) -> Traces:
    if not isinstance(run, Run | Traces):
        raise InputError(f"Expected a Run or its Traces, not {run!r:.60}.")
    traces = run.traces if isinstance(run, Run) else run
    if traces is None or not getattr(traces, kind).shape[1]:
        raise InputError(f"No {kind} were watched. Run with watch=sl.Watch({kind}=...).")
    rows = (
        slice(None) if ticks is None else slice(*np.searchsorted(traces.ticks, tick_range(ticks)))
    )
    if not len(traces.ticks[rows]):
        raise InputError("There is no sample in these ticks. Take more, or watch more often.")
    potentials, weights = traces.potentials[rows], traces.weights[rows]
    return replace(traces, ticks=traces.ticks[rows], potentials=potentials, weights=weights)


def _mark_spikes(axes: Axes, run: Run, ids: Ints) -> None:
    """Give each neuron a lane above the lines, since a sample shows only the reset."""
    low, high = axes.get_ylim()
    lane = (high - low) / 28
    for number, neuron in enumerate(ids):
        when = run.spikes.ticks[run.spikes.neurons == neuron]
        heights = np.full(len(when), high + lane * (len(ids) - number - 0.5))
        axes.plot(when, heights, "|", color=colour(number), ms=7, rasterized=len(when) > 5000)
    axes.set_yticks([tick for tick in axes.get_yticks() if low <= tick <= high])
    axes.set_ylim(low, high + lane * len(ids))
