"""What a file of ours notes beside its network, so that the same circuit comes back.

It holds no weight, delay or parameter: only each population's neurons and the tick of its step 0,
the ports, and the neurons' bricks, names and positions.
"""

from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number, whole_numbers
from spikeloom_exchange._checks import LARGEST_WHOLE, Ints
from spikeloom_exchange._layers.network import Network
from spikeloom_exchange._stored import restored_name, stored_name, stored_ports


def noted(circuit: sl.Circuit, ids: Mapping[str, Ints], ticks: Mapping[str, int]) -> dict[str, Any]:
    neurons = circuit.neurons
    origin = stored_ports(circuit) | {
        "neurons": {name: members.tolist() for name, members in ids.items()},
        "ticks": dict(ticks),
        "bricks": list(neurons.brick.values),
        "brick": neurons.brick.index.tolist(),
    }
    if neurons.names is not None:
        origin["names"] = [stored_name(name) for name in neurons.names]
    if neurons.positions is not None:
        origin["positions"] = np.where(
            np.isnan(neurons.positions), None, neurons.positions
        ).tolist()  # type: ignore[call-overload]
    return origin


def placed(network: Network) -> tuple[dict[str, Ints], dict[str, int]] | None:
    """Return the noted neurons and ticks, unless the network has been changed since."""
    origin, sizes = network.origin, network.sizes
    if origin is None or origin["neurons"].keys() != sizes.keys():
        return None
    ids = {
        name: whole_numbers(origin["neurons"][name], "A noted neuron").astype(np.int64)
        for name in sizes
    }
    ticks = {
        name: whole_number(origin["ticks"][name], "A noted tick", 0, LARGEST_WHOLE)
        for name in sizes
    }
    every = np.sort(np.concatenate(list(ids.values())))
    fits = (
        all(len(ids[name]) == size for name, size in sizes.items())
        and np.array_equal(every, np.arange(len(every)))
        and all(ticks[b] - ticks[a] + d >= 1 for a, b, d in network.graph.edges(data="delay"))
    )
    return (ids, ticks) if fits else None


def labelled_runs(origin: Mapping[str, Any], kinds: Ints) -> Iterator[tuple[slice, dict[str, Any]]]:
    """Yield each run of neurons that one `add` can make, with its brick, names and positions."""
    count = len(kinds)
    bricks = whole_numbers(origin["brick"], "A noted brick").reshape(count)
    positions = np.array(origin.get("positions", np.nan), float) * np.ones((count, 3))
    unplaced = np.isnan(positions[:, 0])
    changes = np.flatnonzero(np.diff([kinds, bricks, unplaced]).any(axis=0)) + 1
    for first, end in pairwise([0, *changes.tolist(), count]):
        labels = {"brick": origin["bricks"][bricks[first]]}
        if "names" in origin:
            labels["names"] = map(restored_name, origin["names"][first:end])
        if not unplaced[first]:
            labels["positions"] = positions[first:end]
        yield slice(first, end), labels
