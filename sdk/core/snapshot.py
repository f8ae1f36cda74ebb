"""A machine's whole state, and the marks by which it knows the machines that it fits."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spikeloom.core.arguments import Floats
from spikeloom.core.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.inbox import Inbox
from spikeloom.core.tables import Rule

_ROWS_SAMPLED = 4096


class Origin(NamedTuple):
    target: str
    seed: int
    circuit: int
    """Its `fingerprint`."""
    settings: int | None = None
    """Its `settings_checksum`, if that is known."""

    def require(self, other: "Origin") -> None:
        if self.circuit != other.circuit:
            raise InputError(
                "The snapshot is of another circuit. Compile the one that it came from."
            )
        if other.settings not in (None, self.settings):
            raise InputError(
                "The snapshot is of a circuit with other parameters, rules or policies. Restore it "
                "with the circuit that it came from, and make changes afterwards with set."
            )
        if (self.target, self.seed) != (other.target, other.seed):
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

    The rest is left to `settings_checksum`. Stored snapshots rely on this number.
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


def settings_checksum(outline: Circuit, rules: Iterable[Rule | None]) -> int:
    """Tell apart circuits of one wiring. A restore would undo some such edits and keep others."""
    named = {(name, *sorted(parameters)) for name, parameters in filter(None, rules)}
    columns = sorted(outline.neurons.parameters.items())
    for trigger, neurons, changes in outline.policies:
        when = trigger.at, trigger.every, trigger.until
        columns += [(str(when), neurons.astype(float)), *sorted(changes.items())]
    mark = zlib.crc32(ascii(sorted(named)).encode())
    for name, values in columns:
        if len(known := values[~np.isnan(values)]):
            mark = zlib.crc32(name.encode() + known.astype("<f8").tobytes(), mark)
    return mark
