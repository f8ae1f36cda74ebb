"""A circuit file's synapses. They are stored by target, so that a share loads alone."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.columns import checked_rule
from spikeloom.core.circuits.sources import InMemory
from spikeloom.core.circuits.tables import Labels, Rule, Synapses, distinct
from spikeloom.core.errors import FileError
from spikeloom.core.support.arguments import MAX_NEURONS, Ints, whole_number, whole_numbers
from spikeloom.core.support.memory import require_memory
from spikeloom.files._container import Container, DamagedError, Kind, read_container

CIRCUIT = Kind("circuit", b"\x89LOOM\r\n\x1a", 1)
_ROWS_AT_A_TIME = 2**20


def synapse_arrays(circuit: Circuit) -> dict[str, NDArray[Any]]:
    count = circuit.synapse_count
    require_memory(40 * count + 16 * circuit.neuron_count, f"Saving {count:,} synapses")
    keys = _sorted_with_places(circuit.synapses.post)
    rows = keys.astype(np.int32)
    synapses = circuit.synapses.take(rows)
    return {
        "first_synapse": np.searchsorted(keys, np.arange(circuit.neuron_count + 1) << 32),
        "pre": synapses.pre,
        "weight": synapses.weight,
        "delay": synapses.delay,
        "rule": synapses.rule.index,
        "row": rows,
    }


@dataclass(frozen=True, eq=False)
class StoredSynapses:
    """Synapses that are still in their file; a `SynapseSource`."""

    path: Path
    header_crc: int
    outline: Circuit
    starts: Ints
    rules: tuple[Rule | None, ...]
    stored_fingerprint: int | None

    @classmethod
    def found_in(cls, file: Container, path: Path, circuit: Circuit) -> Self:
        total = whole_number(file.fields["synapses"], "the number of synapses", 0, MAX_NEURONS)
        starts = file.read("first_synapse", circuit.neuron_count + 1).astype(np.int64)
        if (starts[0], starts[-1]) != (0, total) or (np.diff(starts) < 0).any():
            raise DamagedError("its index of synapses is wrong")
        rules = tuple(r and checked_rule(r["name"], r["parameters"]) for r in file.fields["rules"])
        outline, mark = circuit.copy(synapses=False), file.fields.get("fingerprint")
        return cls(path, file.header_crc, outline, starts, rules, mark)

    def fingerprint(self) -> int:
        if self.stored_fingerprint is not None:
            return self.stored_fingerprint
        everything = self.read(np.ones(self.outline.neuron_count, bool))[0]
        return InMemory(self.outline.neurons, everything).fingerprint()

    def fan_in(self) -> Ints:
        return np.diff(self.starts)

    def read(self, chosen: NDArray[np.bool_]) -> tuple[Synapses, NDArray[np.int32]]:
        return read_container(self.path, CIRCUIT, lambda file: self._read(file, chosen))

    def learning_later(self) -> Callable[[], Ints]:
        return cache(self._learning)

    def _learning(self) -> Ints:
        def read(file: Container) -> Ints:
            rule, row = (file.read(name, int(self.starts[-1])) for name in ("rule", "row"))
            return np.sort(row[np.array(list(map(bool, self.rules)))[rule]]).astype(np.int64)

        if not any(self.rules):
            return np.empty(0, np.int64)
        return read_container(self.path, CIRCUIT, lambda file: read(self._unchanged(file)))

    def _unchanged(self, file: Container) -> Container:
        if file.header_crc != self.header_crc:
            raise FileError(f"{self.path} has changed since it was opened. Load it again.")
        return file

    def _read(
        self, file: Container, chosen: NDArray[np.bool_]
    ) -> tuple[Synapses, NDArray[np.int32]]:
        synapses, rows = self._by_target(self._unchanged(file), chosen)
        order = _sorted_with_places(rows).astype(np.int32)
        return synapses.take(order), rows[order]

    def _by_target(
        self, file: Container, chosen: NDArray[np.bool_]
    ) -> tuple[Synapses, NDArray[np.int32]]:
        count = int(self.fan_in()[chosen].sum())
        require_memory(64 * count, f"Loading {count:,} synapses")
        cuts = np.searchsorted(self.starts, np.arange(0, self.starts[-1], _ROWS_AT_A_TIME))
        parts, rows = [], [np.empty(0, np.int32)]
        for first, end in pairwise([*cuts.tolist(), len(chosen)]):
            if len(ids := first + np.flatnonzero(chosen[first:end])):
                part, row = self._ending_on(file, int(ids[0]), int(ids[-1]) + 1)
                gaps = ids[-1] - ids[0] >= len(ids)
                kept = np.flatnonzero(chosen[part.post]) if gaps else slice(None)
                parts.append(part.take(kept))
                rows.append(row[kept])
        return Synapses._join(parts), np.concatenate(rows)

    def _ending_on(
        self, file: Container, first: int, end: int
    ) -> tuple[Synapses, NDArray[np.int32]]:
        starts = self.starts[first : end + 1]
        pre, weight, delay, rule, row = (
            file.read(name, int(self.starts[-1]), range(starts[0], starts[-1]))
            for name in ("pre", "weight", "delay", "rule", "row")
        )
        checked = self.outline.copy()
        post = np.repeat(np.arange(first, end, dtype=np.int32), np.diff(starts))
        checked.connect(pre, post, weight, delay)
        return replace(checked.synapses, rule=labels(self.rules, rule)), row.astype(np.int32)


def labels(values: Any, index: NDArray[Any]) -> Labels[Any]:
    whole_numbers(distinct(index), "a label's number", 0, len(values) - 1)
    return Labels(tuple(values), index.astype(np.int32, copy=False))


def _sorted_with_places(values: NDArray[np.int32]) -> Ints:
    """Return sorted numbers whose high halves are the values, and low halves their places."""
    keys = values.astype(np.int64)
    keys <<= 32
    keys |= np.arange(len(values), dtype=np.int32)
    keys.sort()
    return keys
