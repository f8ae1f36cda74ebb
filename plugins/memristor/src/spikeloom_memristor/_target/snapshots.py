"""A machine's state as arrays. A snapshot may come from a file, so it is checked before use."""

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
_IN_FLIGHT = ("due", "axons")


def take(chip: Chip, guests: Guests | None) -> dict[str, NDArray[Any]]:
    state = _of_chip(chip)
    if guests:
        state |= {_GUESTS + name: values for name, values in guests.engine.snapshot().items()}
    return state


def restore(state: Any, chip: Chip, guests: Guests | None, hosts: Ints, tiles: Tiles) -> None:
    if not _fits(state, _of_chip(chip), tiles.delay):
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
    order = np.lexsort((state["axons"], state["due"]))  # A sorted list is a heap.
    chip.in_flight = np.column_stack([state[name][order] for name in _IN_FLIGHT])
    chip.wake(hosts)


def _of_chip(chip: Chip) -> dict[str, NDArray[Any]]:
    return {
        "totals": np.array(chip.totals[:-1], np.int64),
        "pulsed": np.array(chip.totals[-1:]),
        "spike_counts": chip.spike_counts.copy(),
        **{name: chip.in_flight[:, index].copy() for index, name in enumerate(_IN_FLIGHT)},
        **{name: chip.neurons[:, index].copy() for index, name in enumerate(PARAMETERS)},
    }


def _fits(state: Any, like: Mapping[str, NDArray[Any]], delays: Ints) -> bool:
    if not isinstance(state, Mapping) or not like.keys() <= state.keys():
        return False
    for name, values in like.items():
        shape = (state["due"].size,) if name in _IN_FLIGHT else values.shape
        if (state[name].dtype, state[name].shape) != (values.dtype, shape):
            return False
    totals, due, axons = state["totals"], state["due"], state["axons"]
    return bool(
        ((totals >= 0) & (totals < 2**62)).all()
        and 0 <= state["pulsed"][0] < 1e100
        and ((axons >= 0) & (axons < len(delays))).all()
        and ((due >= totals[0]) & (due - delays[axons] < totals[0])).all()
    )
