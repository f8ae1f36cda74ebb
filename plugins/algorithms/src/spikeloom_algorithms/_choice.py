"""A coding for values that each have their own few candidates."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom_algorithms._arrays import enumerate_groups, first_of_groups


class Choice(sl.Coding):
    """A vector whose value i is one of its own `counts[i]` candidates, or -1 for none.

    `candidates` lists them all, value by value. Each has a neuron, and the chosen one fires once,
    on any tick of the window.

    >>> Choice([2, 1], [7, 9, 4]).encode([9, -1]).neurons.tolist()
    [1]
    """

    name = "choice"

    def __init__(self, counts: ArrayLike, candidates: ArrayLike, *, ticks: int = 1) -> None:
        given = np.asarray(counts), np.asarray(candidates)
        if any(
            a.ndim != 1 or (a.size and (a.dtype.kind not in "iu" or a.min() < 0)) for a in given
        ):
            raise sl.CodingError("A choice takes two lists of whole numbers from 0 up.")
        self.counts, self.candidates = (array.astype(np.int64) for array in given)
        if self.counts.sum(dtype=float) != len(self.candidates):
            raise sl.CodingError("A choice's counts must add up to the number of candidates.")
        self.counts.flags.writeable = self.candidates.flags.writeable = False
        self._ticks = whole_number(ticks, "The ticks of a choice", 1)
        super().__init__(len(self.counts))

    @property
    def neurons(self) -> int:
        return len(self.candidates)

    @property
    def ticks(self) -> int:
        return self._ticks

    @property
    def final_spikes(self) -> int:
        return int(np.count_nonzero(self.counts))

    def settings(self) -> dict[str, Any]:
        counts, candidates = self.counts.tolist(), self.candidates.tolist()
        return {"counts": counts, "candidates": candidates, "ticks": self.ticks}

    def encode(self, values: ArrayLike, *, seed: int = 0) -> sl.Spikes:
        chosen, owners = np.asarray(values), enumerate_groups(self.counts)[0]
        if chosen.shape != self.shape:
            raise sl.CodingError(f"This choice has shape {self.shape}, not {chosen.shape}.")
        lines = np.flatnonzero(self.candidates == chosen[owners])
        matched, first = np.unique(owners[lines], return_index=True)
        if unmatched := np.setdiff1d(np.flatnonzero(chosen != -1), matched).tolist():
            raise sl.CodingError(
                f"{chosen[unmatched[0]]} is not a candidate at index {unmatched[0]}. "
                "Give a candidate, or -1 for none."
            )
        return sl.Spikes.sorted(0, lines[first])

    def decode(self, spikes: sl.Spikes) -> Any:
        owners = np.searchsorted(np.cumsum(self.counts), spikes.neurons, "right")
        if np.bincount(owners).max(initial=0) > 1:
            raise sl.CodingError("A choice takes at most one spike for each value, but got more.")
        values = np.full(self.shape, -1)
        values[owners] = self.candidates[spikes.neurons]
        return values

    def sample(self, rng: np.random.Generator) -> Any:
        ranks = rng.integers(-1, self.counts)
        return self.decode(sl.Spikes.sorted(0, (first_of_groups(self.counts) + ranks)[ranks >= 0]))
