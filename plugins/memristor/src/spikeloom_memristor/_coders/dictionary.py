"""The atoms that a coder wants its array to hold, and the rule by which they learn."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._coders import kernels

MOST_ATOMS = 4096


class Rule(NamedTuple):
    """Oja's rule, at a fixed `rate` or, where that is None, with ADADELTA's steps."""

    rate: float | None
    rho: float
    epsilon: float
    lowest: float
    """The least that a weight may be."""
    gain: float
    """Scales the gradient, so that dim data is learned as fast as bright data."""


@dataclass
class Dictionary:
    """Each array has a row for each atom. ADADELTA's means are as they were when it last fired."""

    atoms: Floats
    mean_square_gradients: Floats
    mean_square_steps: Floats
    last_active: Ints
    """The number of the last sample that each atom helped to code, counted from 1."""
    samples_seen: int = 0

    @classmethod
    def of(cls, atoms: Floats) -> Self:
        means = np.zeros((2, *atoms.shape))
        return cls(np.array(atoms, order="C"), means[0], means[1], np.zeros(len(atoms), np.int64))

    def learn(self, residual: Floats, code: Floats, rule: Rule) -> None:
        self.samples_seen += 1
        if rule.rate is None:
            kernels.learn(
                self.atoms,
                self.mean_square_gradients,
                self.mean_square_steps,
                self.last_active,
                self.samples_seen,
                residual,
                code,
                rule.gain,
                rule.rho,
                rule.epsilon,
                rule.lowest,
            )
            return
        active = code.nonzero()[0]
        moved = self.atoms[active] + rule.rate * np.outer(code[active], residual)
        self.atoms[active] = moved.clip(rule.lowest, 1)
        self.last_active[active] = self.samples_seen

    def active_since(self, sample: int) -> Ints:
        """Return the atoms that took part in a code after that many samples."""
        return (self.last_active > sample).nonzero()[0]
