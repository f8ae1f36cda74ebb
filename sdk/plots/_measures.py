"""The numbers behind the pictures: counts, rates and signal-to-noise ratios, window by window."""

from collections.abc import Mapping

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import Floats, Ints, whole_number
from spikeloom.core.support.memory import require_memory
from spikeloom.plots._choice import Chosen, Recorded, Recording, Winners


def window_counts(
    run: Recorded,
    *,
    window: int | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    ticks: tuple[int, int] | None = None,
) -> Ints:
    """Return the spikes of each neuron (columns) in each `window` of ticks (rows).

    Windows follow one another from the first tick, and a last one that the run does not fill is
    left out. By default the whole run is one window.

    >>> import spikeloom as sl
    >>> window_counts(sl.Spikes.sorted([0, 1, 1, 3], [0, 0, 1, 1]), window=2).tolist()
    [[2, 1], [0, 1]]
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    return counts_of(recording, checked_window(recording, window))


def firing_rates(
    run: Recorded,
    *,
    window: int | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    ticks: tuple[int, int] | None = None,
) -> Floats:
    """Return spikes per tick in each window (rows), for each neuron (columns).

    If `neurons` names groups or bricks, each has one column: the mean of its neurons.
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    return rates_of(recording, checked_window(recording, window), names_groups(neurons))


def signal_to_noise(
    run: Recorded,
    *,
    window: int | None = None,
    circuit: Circuit | None = None,
    neurons: Chosen = None,
    winners: Winners = True,
    ticks: tuple[int, int] | None = None,
) -> Floats:
    """Return the winner's spikes over its strongest rival's, by window (rows) and group (columns).

    A group's winner is its busiest neuron over the whole run, unless `winners` has an id for each
    group; below 1 a rival is ahead. Rivals that are all silent count as one spike, so that a mean
    stays finite. A group of one neuron has no rival, and gives NaN.

    >>> import spikeloom as sl
    >>> spikes = sl.Spikes.sorted([0, 1, 2, 3, 4, 5], [0, 0, 1, 0, 1, 2])
    >>> signal_to_noise(spikes).tolist(), signal_to_noise(spikes, winners=[1]).round(2).tolist()
    ([[1.5]], [[0.67]])
    """
    recording = Recording.of(run, circuit, neurons, ticks)
    return ratios_of(recording, checked_window(recording, window), winners)


def checked_window(recording: Recording, window: object, parts: int = 1) -> int:
    """Return the window's length; by default, what cuts the recording into `parts`."""
    length = recording.end - recording.start
    if not length:
        raise InputError("The run has no ticks, so there is nothing to count.")
    if window is None:
        return max(1, length // parts)
    return whole_number(window, f"window, in a run of {length:,} ticks,", 1, length)


def names_groups(neurons: Chosen) -> bool:
    listed = isinstance(neurons, list | tuple) and all(isinstance(n, str) for n in neurons)
    return listed or isinstance(neurons, str | Mapping)


def counts_of(recording: Recording, window: int) -> Ints:
    return _count(recording, window, recording.rows, len(recording.choice.ids))


def rates_of(recording: Recording, window: int, by_group: bool) -> Floats:
    if not by_group:
        return counts_of(recording, window) / window
    _, group, sizes = np.unique(
        recording.choice.groups.index, return_inverse=True, return_counts=True
    )
    return _count(recording, window, group[recording.rows], len(sizes)) / (sizes * float(window))


def ratios_of(recording: Recording, window: int, winners: Winners) -> Floats:
    counts, totals = counts_of(recording, window), recording.totals()
    groups = recording.choice.members()
    wanted = np.zeros(len(totals), bool)
    wanted[recording.choice.winning_rows(winners, totals)] = True
    ratios = np.full((len(counts), len(groups)), np.nan)
    for column, (name, rows) in enumerate(groups.items()):
        marked = int(wanted[rows].sum())
        if marked != 1 and winners is not True:
            group = "the neurons" if name is None else f"the group {name!r}"
            raise InputError(f"winners has {marked} of {group}. Give one id for each group.")
        winner = rows[wanted[rows].argmax()]
        if len(rows) > 1:
            noise = counts[:, rows[rows != winner]].max(axis=1)
            ratios[:, column] = counts[:, winner] / np.maximum(noise, 1)
    return ratios


def _count(recording: Recording, window: int, columns: Ints, width: int) -> Ints:
    windows = (recording.end - recording.start) // window
    require_memory(16 * windows * width, f"A table of {windows:,} windows by {width:,} columns")
    cells = (recording.ticks - recording.start) // window * width + columns
    size = windows * width
    return np.bincount(cells[cells < size], minlength=size).reshape(windows, width)
