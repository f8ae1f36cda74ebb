"""The sizes and the clock of a core."""

from dataclasses import dataclass

MOST_CORES = 2**16
MOST_ROUTES = 2**24 - 1
MOST_RELAYS = 2**20
CLOCK_MHZ = 62  # What benchmarks/digital_synthesis.py finds.


@dataclass(frozen=True)
class Hardware:
    bits: int
    neurons: int
    axons: int
    delays: int
    rescale: bool

    @property
    def fraction(self) -> int:
        """The bits after the binary point, unless a neuron's has been moved."""
        return self.bits // 2

    @property
    def limit(self) -> int:
        """Stored numbers run from -limit to limit - 1 steps."""
        return 1 << (self.bits - 1)

    @property
    def most_input(self) -> int:
        """The steps that a tick's weights, or its currents, may add up to.

        The accumulator has room for both together, so it never saturates.
        """
        return 1 << (self.bits + 12)

    def format(self, fraction: int) -> str:
        """Name a format and its range, as in "4.4 (-8 to 7.9375)"."""
        low, high = -self.limit / 2**fraction, (self.limit - 1) / 2**fraction
        return f"{self.bits - fraction}.{fraction} ({low:.12g} to {high:.12g})"
