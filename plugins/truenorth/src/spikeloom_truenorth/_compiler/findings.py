"""What the passes change or refuse, told brick by brick."""

from collections.abc import Callable, Sequence
from typing import Literal

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array

Verdict = Literal["exact", "approximate", "unsupported"]
VERDICTS: tuple[Verdict, ...] = ("exact", "approximate", "unsupported")
UNNAMED = "(circuit)"
ELSEWHERE = 'or use target="reference"'
_BRICKS_TOLD, _NAMES_LISTED = 3, 12


class Refused(Exception):
    """Ends the passes, once the findings have a reason."""


class Findings:
    def __init__(self, circuit: sl.Circuit) -> None:
        self._circuit, labels = circuit, circuit.neurons.brick
        self.bricks = [UNNAMED if name is None else name for name in labels.values]
        self.brick_of = labels.index.astype(np.int64)
        self._ranks = np.zeros(len(self.bricks), np.int64)
        self._reasons: dict[Verdict, list[str]] = {verdict: [] for verdict in VERDICTS}
        self._known_refusals, self._skipped = 0, self.refused()

    def approximate(self, neurons: Array, what: str | Callable[[Array], str]) -> None:
        """`neurons` is ids or a mask. `what` is a text, or makes one from a brick's neurons."""
        self._add("approximate", neurons, what)

    def refuse(self, neurons: Array, why: str | Callable[[Array], str]) -> None:
        self._add("unsupported", neurons, why)

    def refused(self) -> Array:
        """Return whether each neuron's brick is refused already."""
        return np.asarray(self._ranks[self.brick_of] == VERDICTS.index("unsupported"))

    def stop_if_refused(self) -> None:
        if len(self._reasons["unsupported"]) > self._known_refusals:
            raise Refused

    def start_again(self) -> None:
        """Keep only the refusals, for passes that leave out the refused bricks."""
        self._known_refusals, self._reasons["approximate"] = len(self._reasons["unsupported"]), []
        self._ranks[self._ranks == VERDICTS.index("approximate")] = 0
        self._skipped = self.refused()

    def verdicts(self) -> dict[str, Verdict]:
        return {self.bricks[i]: VERDICTS[self._ranks[i]] for i in np.unique(self.brick_of)}

    def fit(self, condition: str = "") -> sl.Fit:
        """`condition` says for how long the exact bricks stay so."""
        refusals, changes = self._reasons["unsupported"], self._reasons["approximate"]
        exact = [name for name, verdict in self.verdicts().items() if verdict == "exact"]
        subject = "The circuit" if exact == [UNNAMED] else listed(exact)
        kept = [f"{subject}: exact{condition}."] if exact else []
        verdict: Verdict = "unsupported" if refusals else "approximate" if changes else "exact"
        return sl.Fit(verdict, [*refusals, *changes, *kept])

    def _add(self, verdict: Verdict, neurons: Array, text: str | Callable[[Array], str]) -> None:
        ids = np.flatnonzero(neurons) if neurons.dtype == bool else np.unique(neurons)
        ids = ids[~self._skipped[ids]]
        bricks = np.unique(self.brick_of[ids])
        self._ranks[bricks] = np.maximum(self._ranks[bricks], VERDICTS.index(verdict))
        for brick in bricks[:_BRICKS_TOLD]:
            own = ids[self.brick_of[ids] == brick]
            more = f" and {len(own) - 1:,} more" if len(own) > 1 else ""
            first = self._circuit.describe(int(own[0]))
            told = text if isinstance(text, str) else text(own)
            self._reasons[verdict].append(f"{first[0].upper()}{first[1:]}{more}: {told}")
        if others := [self.bricks[brick] for brick in bricks[_BRICKS_TOLD:]]:
            self._reasons[verdict].append(f"Likewise in {listed(others)}.")


def listed(names: Sequence[str]) -> str:
    more = f" and {len(names) - _NAMES_LISTED:,} more" if len(names) > _NAMES_LISTED else ""
    return ", ".join(map(repr, names[:_NAMES_LISTED])) + more
