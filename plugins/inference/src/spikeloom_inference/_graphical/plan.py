"""The sizes, ticks and weights of a sampler, worked out from the ranges of its model."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

import spikeloom as sl
from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._graphical.clock import BEAT, EARLIEST
from spikeloom_inference._graphical.known import Known
from spikeloom_inference._graphical.links import Links, largest
from spikeloom_inference._graphical.neurons import RandomNeurons

ORIGIN = EARLIEST + BEAT
"""The tick on which the first race begins."""
SETTLING = 4
"""The ticks from a winner's spike until its links act."""
READING = 3
"""The ticks from the end of a sweep to its output."""
LONGEST_RACE = 2**14


@dataclass(frozen=True)
class Plan:
    """A sweep has a race for each colour. There is a bank of racers for each temperature.

    `doubt` is the most that evidence can take from a score.
    """

    links: Links
    known: Known
    colours: Ints
    components: Ints
    kind: RandomNeurons
    temperatures: Floats
    burn_in: int
    sweeps: int
    doubt: float

    @cached_property
    def ceilings(self) -> Floats:
        """For each bank and variable, a bound on the log of its states' summed exp(score)."""
        variable = self.links.variable
        best = self.links.base + self.links.most
        top = largest(variable, best)
        firsts = np.flatnonzero(np.diff(variable, prepend=-1))
        shares = np.exp((best - top[variable]) / self.temperatures[:, None])
        return top / self.temperatures[:, None] + np.log(np.add.reduceat(shares, firsts, axis=1))

    @cached_property
    def race(self) -> int:
        """The ticks of a race: enough to lift the weakest possible leader until it fires."""
        weakest = largest(self.links.variable, self.links.base) - self.doubt
        span = (self.ceilings - weakest / self.temperatures[:, None]).max()
        ticks = float(span + self.kind.patience) / self.kind.rise + SETTLING
        if not ticks <= LONGEST_RACE:
            raise sl.CapacityError(
                f"The links can move a score by {span:.3g} times the temperature, so a race would "
                f"take {ticks:.3g} ticks, and the limit is {LONGEST_RACE:,}. Write -inf for what "
                "is impossible, give a depth, or raise the temperature."
            )
        return BEAT * math.ceil(ticks / BEAT)

    @property
    def sweep(self) -> int:
        """The ticks of a sweep. Even variables without links rest for a race after their own."""
        return self.race * max(2, len(self.openings))

    @property
    def openings(self) -> Ints:
        """The tick on which each colour first races."""
        return ORIGIN + self.race * np.arange(int(self.colours.max()) + 1)

    @property
    def first_reading(self) -> int:
        """The tick that follows the first counted sweep."""
        return ORIGIN + (len(self.temperatures) * self.burn_in + 1) * self.sweep

    @property
    def window(self) -> int:
        """The ticks from the first output to the last, both included."""
        return (self.sweeps - 1) * self.sweep + 1

    @cached_property
    def weights(self) -> Floats:
        """The weight of each link in each bank."""
        return self.kind.weight(self.links.weight / self.temperatures[:, None])

    @cached_property
    def known_weights(self) -> Floats:
        """The same for the links from known variables."""
        return self.kind.weight(self.known.weight / self.temperatures[:, None])

    @cached_property
    def known_input(self) -> Floats:
        """What each racer gets from those on every tick, and so must not have in its bias."""
        receiver, states = self.known.receiver, len(self.links.base)
        return np.array([np.bincount(receiver, bank, states) for bank in self.known_weights])

    @cached_property
    def drives(self) -> tuple[Floats, Floats]:
        """Return each racer's resting input, which silences it, and the weight of its exciter.

        A state that is silent anyway has no exciter, which keeps all weights small.
        """
        kind, links, temperatures = self.kind, self.links, self.temperatures[:, None]
        strongest = links.most / temperatures + self.race * kind.rise
        rounding = np.bincount(
            links.receiver[links.sender >= len(links.base)], None, len(links.base)
        )
        silent = kind.weight(kind.silence - strongest) - np.ceil(rounding / 2) * kind.unit
        racing = links.base / temperatures - self.ceilings[:, links.variable] + kind.start
        return silent, np.maximum(kind.weight(racing) - silent, 0)
