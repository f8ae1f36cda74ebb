"""A machine's state as arrays, in the circuit's terms, so that it fits any placement on tiles.

It may come from a file, so it is checked before use.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom_memristor._arrays.quantities import Ints
from spikeloom_memristor._target.guests import Guests
from spikeloom_memristor._target.kernel import Chip
from spikeloom_memristor._target.tiles import Tiles

PARAMETERS = ("threshold", "decay", "bias", "reset", "p", "potential")  # As in neurons.h.
_GUESTS = "guests/"
_IN_FLIGHT = ("sent", "sources")
_VERSION = 1


def take(chip: Chip, guests: Guests | None, tiles: Tiles) -> dict[str, NDArray[Any]]:
    state = _of_chip(chip, tiles)
    if guests:
        state |= {_GUESTS + name: values for name, values in guests.engine.snapshot().items()}
    return state


def restore(state: Any, chip: Chip, guests: Guests | None, hosts: Ints, tiles: Tiles) -> None:
    if not _fits(state, _of_chip(chip, tiles)):
        raise sl.InputError("The snapshot is damaged, or of another circuit. Take a new one.")
    lif = sl.installed().neuron_models["lif"]
    lif.checked({name: state[name][hosts] for name in PARAMETERS if name != "potential"})
    if guests:
        theirs = [name for name in state if name.startswith(_GUESTS)]
        guests.engine.restore({name.removeprefix(_GUESTS): state[name] for name in theirs})
    for index, name in enumerate(PARAMETERS):
        chip.neurons[hosts, index] = state[name][hosts]
    chip.spike_counts[:] = state["spike_counts"]
    chip.totals = (*state["totals"].tolist(), state["pulsed"].item())
    chip.in_flight = _heap(state["sent"], state["sources"], chip.tick, tiles)
    chip.wake(hosts)


def _heap(sent: Ints, sources: Ints, now: int, tiles: Tiles) -> Ints:
    """Return the tick and the axon of each spike's next arrival. A sorted list is a heap."""
    delays, rank = np.unique(tiles.delay, return_inverse=True)
    keys = tiles.source * (len(delays) + 1) + rank
    axons = keys.searchsorted(sources * (len(delays) + 1) + delays.searchsorted(now - sent))
    under_way = axons < tiles.first_axon[sources + 1]
    axons = axons[under_way]
    due = sent[under_way] + tiles.delay[axons]
    return np.column_stack([due, axons])[np.lexsort((axons, due))]


def _of_chip(chip: Chip, tiles: Tiles) -> dict[str, NDArray[Any]]:
    due, axons = chip.in_flight.T
    return {
        "version": np.array([_VERSION]),
        "totals": np.array(chip.totals[:-1], np.int64),
        "pulsed": np.array(chip.totals[-1:]),
        "spike_counts": chip.spike_counts.copy(),
        "sent": due - tiles.delay[axons],
        "sources": tiles.source[axons],
        **{name: chip.neurons[:, index].copy() for index, name in enumerate(PARAMETERS)},
    }


def _fits(state: Any, like: Mapping[str, NDArray[Any]]) -> bool:
    if not isinstance(state, Mapping):
        return False
    if (version := np.max(state.get("version", 0), initial=0)) > _VERSION:
        raise sl.UnsupportedError(
            f"The snapshot is version {version} of memristor's, but this reads version "
            f"{_VERSION}. Upgrade spikeloom-memristor."
        )
    if not like.keys() <= state.keys():
        return False
    for name, values in like.items():
        shape = (state["sent"].size,) if name in _IN_FLIGHT else values.shape
        if (state[name].dtype, state[name].shape) != (values.dtype, shape):
            return False
    totals, sent, sources = state["totals"], state["sent"], state["sources"]
    return bool(
        ((totals >= 0) & (totals < 2**62)).all()
        and 0 <= state["pulsed"][0] < 1e100
        and ((sources >= 0) & (sources < len(state["potential"]))).all()
        and ((sent >= 0) & (sent < totals[0])).all()
    )
