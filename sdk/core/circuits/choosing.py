"""Chooses a circuit's neurons by id, by brick or by name."""

from __future__ import annotations

from bisect import bisect_left
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from spikeloom.core.circuits.tables import Neurons
from spikeloom.core.errors import unknown_name
from spikeloom.core.support.arguments import Ints, neuron_ids

if TYPE_CHECKING:
    from spikeloom.core.circuits.circuit import Circuit


def chosen_neurons(circuit: Circuit, choice: Any, what: str) -> Ints:
    """Return the ids that `choice` lists, or those of the bricks or neurons that it names."""
    chosen = [choice] if isinstance(choice, str) else choice
    if isinstance(chosen, set | frozenset):
        chosen = sorted(chosen, key=str) if all(isinstance(c, str) for c in chosen) else [*chosen]
    if isinstance(chosen, list | tuple) and chosen and all(isinstance(c, str) for c in chosen):
        chosen = np.concatenate(list(map(_Directory(circuit.neurons).find, chosen)))
    return neuron_ids(chosen, what, circuit.neuron_count).astype(np.int64).ravel()


class _Directory:
    def __init__(self, neurons: Neurons) -> None:
        self._neurons = neurons

    def find(self, name: str) -> Ints:
        """A brick comes first. Then "a[0]" is the neuron of that name, and any in "a[0]/"."""
        bricks = self._neurons.brick
        within = [bool(b and (b == name or b.startswith(f"{name}/"))) for b in bricks.values]
        if any(within):
            return np.flatnonzero(np.array(within)[bricks.index])
        ids = []
        for first, end in (("", "\0"), ("/", "0"), ("[", "\\")):  # Each end is the next in order.
            low, high = (bisect_left(self._names, (name + side,)) for side in (first, end))
            ids += [neuron for _, neuron in self._names[low:high]]
        if not ids:
            known = [*filter(None, bricks.values), *(text for text, _ in self._names[:100])]
            raise unknown_name("brick or neuron" if self._names else "brick", name, known)
        return np.sort(ids)

    @cached_property
    def _names(self) -> list[tuple[str, int]]:
        names = () if self._neurons.names is None else self._neurons.names
        return sorted((name, row) for row, name in enumerate(names) if isinstance(name, str))
