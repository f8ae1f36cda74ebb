"""What a template expands to, counted without expanding it."""

from dataclasses import dataclass

import spikeloom as sl

MAX_ROWS = 2**31 - 1
MAX_ENTRIES = 100_000
MAX_DEPTH = 32
_BYTES_A_NEURON = 250
_BYTES_A_SYNAPSE = 80


@dataclass(frozen=True)
class Size:
    """Random wiring counts as its expected number of synapses.

    `entries` are the parts, wirings and policies, each as often as its template is placed. Copies
    on a grid count once, since they are built at once.
    """

    neurons: int = 0
    synapses: float = 0
    entries: int = 0
    depth: int = 0
    longest_name: int = 0

    def __add__(self, other: "Size") -> "Size":
        return Size(
            self.neurons + other.neurons,
            self.synapses + other.synapses,
            self.entries + other.entries,
            max(self.depth, other.depth),
            max(self.longest_name, other.longest_name),
        )

    def checked(self) -> "Size":
        """Return this size, or raise CapacityError."""
        for count, limit, unit, remedy in (
            (self.neurons, MAX_ROWS, "neurons", "Use smaller shapes or fewer copies."),
            (self.synapses, MAX_ROWS, "synapses", "Use sparser wiring or fewer copies."),
            (self.entries, MAX_ENTRIES, "parts, wirings and policies", "Repeat parts by copies."),
            (self.depth, MAX_DEPTH, "levels of nesting", "Nest less deeply."),
        ):
            if count > limit:
                raise sl.CapacityError(
                    f"That makes {round(count):,} {unit}, but the limit is {limit:,}. {remedy}"
                )
        sl.require_memory(
            self.neurons * (_BYTES_A_NEURON + 2 * self.longest_name)
            + int(self.synapses) * _BYTES_A_SYNAPSE,
            f"Building {self.neurons:,} neurons and {round(self.synapses):,} synapses"
            if self.neurons
            else f"Building {round(self.synapses):,} synapses",
        )
        return self
