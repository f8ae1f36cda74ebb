"""A machine's whole state, and the marks by which it knows the machines that it fits."""

import zlib
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spikeloom.core.arguments import Floats
from spikeloom.core.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.inbox import Inbox

_ROWS_SAMPLED = 4096


class Origin(NamedTuple):
    target: str
    seed: int
    circuit: int
    """Its `fingerprint`."""

    def require(self, other: "Origin") -> None:
        if self.circuit != other.circuit:
            raise InputError(
                "The snapshot is of another circuit. Compile the one that it came from."
            )
        if self != other:
            raise InputError(
                f"The snapshot is of another machine. Compile the circuit with "
                f"target={other.target!r} and seed={other.seed}."
            )


@dataclass(frozen=True)
class Snapshot:
    """A machine's whole state at `tick`, for `Machine.restore` and for `save`."""

    tick: int
    _origin: Origin = field(repr=False)
    _state: object = field(repr=False)
    _inbox: Inbox = field(repr=False)
    _changes: Mapping[str, Floats] = field(repr=False)

    @property
    def seed(self) -> int:
        """The seed of the machines that it fits."""
        return self._origin.seed


def fingerprint(circuit: Circuit) -> int:
    """Tell circuits apart by each column's sum and a sample of its rows, which is quick.

    Parameters are left out, since a snapshot has its own. Stored snapshots rely on this number.
    """
    if circuit._unread and circuit._unread.fingerprint is not None:
        return circuit._unread.fingerprint
    models, synapses = circuit.neurons.model, circuit.synapses
    numbers = np.array([zlib.crc32(name.encode()) for name in models.values], np.int64)
    columns = synapses.pre, synapses.post, synapses.weight.view(np.int64), synapses.delay
    mark = 0
    for values in (numbers[models.index], *columns):
        sample = values[:: len(values) // _ROWS_SAMPLED + 1]
        summary = np.append(sample, [len(values), values.sum(dtype=np.int64)])
        mark = zlib.crc32(summary.astype("<i8").tobytes(), mark)
    return mark
