"""Works out which spikes, neurons and groups a picture or a measure is about."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.circuits.choosing import chosen_neurons
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.tables import Labels
from spikeloom.core.errors import InputError
from spikeloom.core.machines.machine import Run
from spikeloom.core.machines.program_machine import Result
from spikeloom.core.spikes import Spikes
from spikeloom.core.support.arguments import MAX_NEURONS, Ints, neuron_ids, whole_number
from spikeloom.core.support.memory import require_memory

Recorded: TypeAlias = Run | Result | Spikes
Chosen: TypeAlias = ArrayLike | str | Sequence[str] | Mapping[Any, ArrayLike | str] | None
Names: TypeAlias = Mapping[int, object] | Iterable[object] | None
Winners: TypeAlias = bool | ArrayLike


@dataclass(frozen=True)
class Choice:
    """Distinct neurons in the user's order, and the group of each; None stands for no group."""

    ids: Ints
    groups: Labels[Any]
    circuit: Circuit | None

    @classmethod
    def of(cls, neurons: Chosen, circuit: Circuit | None, default: Ints | None = None) -> Self:
        """Without `neurons` it takes `default`, or else the whole circuit, grouped by brick."""
        if not isinstance(circuit, Circuit | None):
            raise InputError(f"circuit must be a Circuit, not a {type(circuit).__name__}.")
        if neurons is None and circuit is not None:
            ids = np.arange(circuit.neuron_count) if default is None else _ids(default, circuit)
            return cls(ids, circuit.neurons.brick.take(ids), circuit)
        groups = _as_groups(default if neurons is None else neurons)
        parts = [_ids(members, circuit) for members in groups.values()]
        ids = np.concatenate([np.empty(0, np.int64), *parts])
        if neurons is not None:
            _check_groups(ids, dict(zip(groups, parts, strict=True)))
        index = np.repeat(np.arange(len(parts), dtype=np.int32), [len(part) for part in parts])
        return cls(ids, Labels(tuple(groups), index), circuit)

    def rows_of(self, neurons: Ints) -> Ints:
        """Return each neuron's place in `ids`, or -1 where it was not chosen."""
        if not len(self.ids):
            return np.full(len(neurons), -1)
        order = np.argsort(self.ids, kind="stable")
        rows = order.take(np.searchsorted(self.ids[order], neurons), mode="clip")
        return np.where(self.ids[rows] == neurons, rows, -1)

    def members(self) -> dict[Hashable, Ints]:
        """Return the rows of each group that has any."""
        order = np.argsort(self.groups.index, kind="stable")
        sizes = np.bincount(self.groups.index, minlength=len(self.groups.values))
        parts = zip(self.groups.values, np.split(order, np.cumsum(sizes)), strict=False)
        return {group: rows for group, rows in parts if len(rows)}

    def names(self, given: Names, rows: Ints | None = None) -> list[str]:
        """Name the neurons, or those in `rows`: as given, or as the circuit does, or by id."""
        if not isinstance(given, Mapping | None):
            listed = list(given) if np.iterable(given) and not isinstance(given, str) else [given]
            if len(listed) != len(self.ids):
                raise InputError(
                    f"There are {len(listed)} names for {len(self.ids)} neurons. "
                    "Give one for each, or a dict from id to name."
                )
            given = dict(zip(self.ids.tolist(), listed, strict=True))
        own = None if self.circuit is None else self.circuit.neurons.names
        ids = (self.ids if rows is None else self.ids[rows]).tolist()
        found = [(given or {}).get(each, None if own is None else own[each]) for each in ids]
        return [str(each if name is None else name) for each, name in zip(ids, found, strict=True)]

    def winning_rows(self, winners: Winners, totals: Ints) -> Ints:
        """Return the rows of `winners`. True means each group's busiest, if it fired at all."""
        if isinstance(winners, bool | np.bool_):
            groups = self.members().values() if winners else ()
            busiest = np.array([rows[totals[rows].argmax()] for rows in groups], np.int64)
            return busiest[totals[busiest] > 0]
        ids = neuron_ids(winners, "winners", MAX_NEURONS).astype(np.int64).ravel()
        rows = self.rows_of(ids)
        if (rows < 0).any():
            raise InputError(
                f"winners names neuron {ids[rows.argmin()]}, which is not among the chosen "
                "neurons. Give neurons' ids, not their places in a group."
            )
        return rows


@dataclass(frozen=True)
class Recording:
    """The chosen neurons' spikes from tick `start` up to `end`, with their `rows` in `choice`."""

    ticks: Ints
    rows: Ints
    start: int
    end: int
    choice: Choice

    @classmethod
    def of(
        cls, run: Recorded, circuit: Circuit | None, neurons: Chosen, ticks: tuple[int, int] | None
    ) -> Self:
        if not isinstance(run, Run | Result | Spikes):
            raise InputError(f"Expected a Run, a Result or Spikes, not {run!r:.60}.")
        when, who = Spikes.sorted(*run) if isinstance(run, Spikes) else run.spikes
        circuit = run.circuit if circuit is None and isinstance(run, Result) else circuit
        default = None
        if circuit is None and neurons is None:
            count = int(who.max(initial=0)) + 1
            require_memory(32 * count, f"A table of {count:,} neurons")
            default = np.arange(count)
        choice = Choice.of(neurons, circuit, default)
        if circuit is not None:
            neuron_ids(who, "The run", circuit.neuron_count)
        start, end = _span(run, when, ticks)
        within = slice(*np.searchsorted(when, [start, end]))
        when, who = when[within], who[within]
        if neurons is None:
            return cls(when, who, start, end, choice)
        rows = choice.rows_of(who)
        return cls(when[rows >= 0], rows[rows >= 0], start, end, choice)

    def totals(self) -> Ints:
        return np.bincount(self.rows, minlength=len(self.choice.ids))


def tick_range(ticks: tuple[int, int]) -> tuple[int, int]:
    if np.shape(ticks) != (2,):
        raise InputError(f"ticks must be a pair (start, end), not {ticks!r:.60}.")
    start = whole_number(ticks[0], "The start of ticks")
    return start, whole_number(ticks[1], "The end of ticks", start + 1)


def _span(run: Recorded, when: Ints, ticks: tuple[int, int] | None) -> tuple[int, int]:
    if isinstance(run, Spikes):
        start, end = 0, int(when.max(initial=0)) + 1
    else:
        start, end = (run.start, run.end) if isinstance(run, Run) else (0, run.cost.ticks)
    if ticks is None:
        return start, end
    first, last = tick_range(ticks)
    if not isinstance(run, Spikes) and (first < start or last > end):
        raise InputError(f"ticks is ({first}, {last}), but the run covers only ({start}, {end}).")
    return first, last


def _as_groups(neurons: Any) -> Mapping[Hashable, Any]:
    if isinstance(neurons, Mapping):
        return neurons
    if isinstance(neurons, str):
        return {neurons: neurons}
    if isinstance(neurons, list | tuple) and neurons and all(isinstance(n, str) for n in neurons):
        return {name: name for name in neurons}
    return {None: neurons}


def _ids(members: Any, circuit: Circuit | None) -> Ints:
    if circuit is not None:
        return chosen_neurons(circuit, members, "neurons")
    if isinstance(members, str):
        raise InputError(f"To choose the brick {members!r} by name, give circuit= too.")
    listed = list(members) if isinstance(members, set | frozenset) else members
    return neuron_ids(listed, "neurons", MAX_NEURONS).astype(np.int64).ravel()


def _check_groups(ids: Ints, groups: Mapping[Hashable, Ints]) -> None:
    if not len(ids):
        raise InputError("neurons is empty. Choose at least one, or leave it out for all.")
    for name, members in groups.items():
        if not len(members):
            raise InputError(f"The group {name!r} has no neurons. Leave it out.")
    values, times = np.unique(ids, return_counts=True)
    if times.max() > 1:
        raise InputError(f"neurons names neuron {values[times.argmax()]} twice. Name each once.")
