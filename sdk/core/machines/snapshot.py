"""A machine's whole state, and the marks by which it knows the machines that it fits."""

import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.tables import Rule
from spikeloom.core.errors import InputError
from spikeloom.core.machines.inbox import Inbox
from spikeloom.core.support.arguments import Floats


class Origin(NamedTuple):
    target: str
    seed: int
    circuit: int
    """The fingerprint of its wiring."""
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
