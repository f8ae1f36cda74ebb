"""Spikes and currents as lists of events, and the checks that input passes."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom._kernels.engine import in_order
from spikeloom.core.errors import InputError
from spikeloom.core.support.arguments import (
    MAX_TICK,
    Floats,
    Ints,
    common_shape,
    neuron_ids,
    real_numbers,
    whole_numbers,
)

SpikesLike: TypeAlias = tuple[ArrayLike, ArrayLike]
CurrentsLike: TypeAlias = tuple[ArrayLike, ArrayLike, ArrayLike] | NDArray[Any]


class Spikes(NamedTuple):
    """Two int64 arrays of one length, sorted by tick and then by neuron."""

    ticks: Ints
    neurons: Ints

    @classmethod
    def sorted(cls, ticks: ArrayLike, neurons: ArrayLike) -> Self:
        """Sort spikes and drop repeats. The two arguments broadcast against each other.

        >>> Spikes.sorted([2, 0, 2], 7)
        Spikes(ticks=array([0, 2]), neurons=array([7, 7]))
        """
        when, who = _flat(
            ticks=whole_numbers(ticks, "A spike's tick"),
            neurons=whole_numbers(neurons, "A spike's neuron"),
        )
        when, who = when.astype(np.int64), who.astype(np.int64)
        if in_order(when, who, 0, MAX_TICK, MAX_TICK):
            return cls(when, who)
        order = np.lexsort((who, when))
        when, who = when[order], who[order]
        fresh = np.append(True, (when[1:] != when[:-1]) | (who[1:] != who[:-1]))
        return cls(when[fresh], who[fresh])

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        """Return the spikes of several runs, one after the other."""
        if len(parts) == 1:
            return parts[0]
        return cls(*(np.concatenate(values) for values in zip(NO_SPIKES, *parts, strict=True)))


class Currents(NamedTuple):
    """Amounts added to potentials at the start of a tick, sorted by tick."""

    ticks: Ints
    neurons: Ints
    values: Floats


NO_SPIKES = Spikes(np.empty(0, np.int64), np.empty(0, np.int64))
NO_CURRENTS = Currents(*NO_SPIKES, np.empty(0))


def checked_spikes(spikes: SpikesLike | None, now: int, neuron_count: int) -> Spikes:
    """Return a sorted copy without repeats. None may be before `now` or of an unknown neuron."""
    if spikes is None or spikes is NO_SPIKES:
        return NO_SPIKES
    try:
        ticks, neurons = spikes
    except (TypeError, ValueError):
        raise InputError("spikes must be a pair of arrays: (at_ticks, of_neurons).") from None
    try:  # Closed loops call this on every tick, with input that is already as it should be.
        clean = Spikes(np.asarray(ticks), np.asarray(neurons))
        if clean.ticks.dtype.kind == clean.neurons.dtype.kind == "i":
            clean = Spikes(*(values.astype(np.int64) for values in clean))
            if in_order(*clean, now, MAX_TICK, neuron_count):
                return clean
    except (ValueError, TypeError):
        pass
    return Spikes.sorted(
        _future(ticks, "spike", now), neuron_ids(neurons, "An input spike", neuron_count)
    )


def checked_currents(currents: CurrentsLike | None, now: int, neuron_count: int) -> Currents:
    """Return currents, given as events or as a row for each tick from `now`, as sorted events."""
    if currents is None or currents is NO_CURRENTS:
        return NO_CURRENTS
    if isinstance(currents, np.ndarray) and currents.shape[1:] == (neuron_count,):
        table = real_numbers(currents, "A current")
        rows, columns = np.nonzero(table)
        return Currents(rows + now, np.ascontiguousarray(columns), table[rows, columns])
    if not isinstance(currents, tuple) or len(currents) != 3:
        raise InputError(
            "currents must be a tuple (at_ticks, of_neurons, values), "
            f"or an array of shape (ticks, {neuron_count})."
        )
    ticks, neurons, values = _flat(
        ticks=_future(currents[0], "current", now),
        neurons=neuron_ids(currents[1], "A current", neuron_count),
        values=real_numbers(currents[2], "A current"),
    )
    order = np.argsort(ticks, kind="stable")
    return Currents(ticks[order].astype(np.int64), neurons[order].astype(np.int64), values[order])


def _future(ticks: ArrayLike, kind: str, now: int) -> NDArray[Any]:
    checked = whole_numbers(ticks, f"An input {kind}'s tick")
    if checked.size and checked.min() < now:
        raise InputError(
            f"There is an input {kind} for tick {checked.min()}, which is past: the machine is at "
            f"tick {now}. Ticks count on from run to run, so add machine.tick, or call reset()."
        )
    return checked


def _flat(**arrays: NDArray[Any]) -> list[NDArray[Any]]:
    shape = common_shape(**arrays)
    return [np.broadcast_to(array, shape).ravel() for array in arrays.values()]
