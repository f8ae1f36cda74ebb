"""A placement as the tables that the kernel walks."""

import numpy as np

from spikeloom_digital_rtl._arrays import Array, ranks, starts
from spikeloom_digital_rtl._compiler.placement import Placement


def table(**columns: Array) -> Array:
    """Return the columns as an array of C structs."""
    rows = np.empty(len(next(iter(columns.values()))), [(name, np.int64) for name in columns])
    for name, values in columns.items():
        rows[name] = values
    return rows


class Wiring:
    """The kernel keeps synapses by axon. `place_of` has each one's place there."""

    def __init__(self, placed: Placement) -> None:
        self.somas, self.axon_words = placed.somas, len(placed.axon_core) // 64 + 1
        self.axon_counts = np.bincount(placed.axon_core, minlength=placed.cores)
        # Padded to whole words, so that every bit of the calendar names an axon.
        self.axon_core = np.pad(placed.axon_core, (0, 64))
        self.first_synapse = starts(placed.axon, len(self.axon_core))
        self.order = np.lexsort((placed.receiver, placed.axon))
        self.place_of = np.argsort(self.order)
        self.receiver = placed.receiver[self.order].astype(np.int32)

        plastic = np.flatnonzero(placed.synapse_rule >= 0)
        plastic = plastic[np.lexsort((placed.axon[plastic], placed.receiver[plastic]))]
        self.plastic = self.place_of[plastic].astype(np.int32)
        self.plastic_axon = placed.axon[plastic].astype(np.int32)

        ranges = 2 * placed.core + (np.arange(placed.neurons) < placed.somas)
        in_turn, following = np.argsort(ranges, kind="stable"), np.zeros(placed.neurons + 1, int)
        following[in_turn[:-1]] = in_turn[1:]
        self.places = table(
            core=np.append(placed.core, 0),
            after=np.append(ranks(ranges[::-1])[::-1], 0),
            next=following,
            first_plastic=starts(placed.receiver[plastic], placed.neurons),
        )
        routes = placed.routes
        self.routes = table(kind=routes.kind, target=routes.target, delay=routes.delay)
