"""Joins the ranks' snapshots into one that does not depend on the ranks, and cuts it up again.

Each array is sorted by the neuron that a row belongs to, and "rows/NAME" counts each neuron's rows.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom import kernels

State = dict[str, NDArray[Any]]


class Piece(NamedTuple):
    state: State
    owners: dict[str, NDArray[np.int64]]

    @classmethod
    def of(cls, engine: kernels.Engine) -> "Piece":
        return cls(engine.snapshot(), engine.snapshot_owners())


def joined(pieces: Sequence[Piece], neurons: int) -> State:
    totals = np.sum([piece.state["totals"] for piece in pieces], axis=0)
    totals[0] = pieces[0].state["totals"][0]
    sent, sources = sl.Spikes.sorted(
        *(np.concatenate([piece.state[name] for piece in pieces]) for name in ("sent", "sources"))
    )
    whole = {"totals": totals, "sent": sent, "sources": sources}
    for name in sorted({name for piece in pieces for name in piece.owners}):
        having = [piece for piece in pieces if name in piece.owners]
        owners = np.concatenate([piece.owners[name] for piece in having])
        values = np.concatenate([piece.state[name] for piece in having])
        whole[name] = values[np.argsort(owners, kind="stable")]
        whole[f"rows/{name}"] = np.bincount(owners, minlength=neurons).astype(np.int32)
    return whole


def cut(whole: Any, like: Piece, neurons: int, *, with_counts: bool) -> State:
    """Return the part of `whole` for the engine that `like` came from.

    A rank keeps some state only if it has a synapse that needs it. Rows that the whole lacks for
    that reason have no effect, and stay as they are in `like`.
    """
    wrong = sl.InputError("The snapshot is of a circuit with other neurons, bricks or rules.")
    names = {"totals", "sent", "sources", *like.owners, *(f"rows/{name}" for name in like.owners)}
    if not isinstance(whole, Mapping) or names - whole.keys() or whole["totals"].shape != (3,):
        raise wrong
    state = {"sent": whole["sent"], "sources": whole["sources"]}
    state["totals"] = whole["totals"] * [1, with_counts, with_counts]
    for name, owners in like.owners.items():
        counts, stored = whole[f"rows/{name}"].astype(np.int64), whole[name]
        if counts.shape != (neurons,) or stored.shape != (counts.sum(),):
            raise wrong
        here = np.bincount(owners, minlength=neurons)
        if ((here != counts) & (here > 0) & (counts != 0)).any() or (counts < 0).any():
            raise wrong
        order = np.argsort(owners, kind="stable")
        state[name] = like.state[name].copy()
        state[name][order[counts[owners[order]] > 0]] = stored[np.repeat(here > 0, counts)]
    return state
