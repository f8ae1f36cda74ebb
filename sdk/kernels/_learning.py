"""An engine's synapses that learn: the tables of engine/plasticity.h, and rules in NumPy."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from spikeloom._kernels import engine as compiled
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.models import MODULATION, SynapseTick
from spikeloom.core.circuits.tables import Rule
from spikeloom.core.errors import DivergenceError, InputError
from spikeloom.core.registry import installed
from spikeloom.core.support.arguments import Floats, Ints
from spikeloom.kernels._foreign import take_back
from spikeloom.kernels._models import RULES

_NUMBERS = ("low", "high", "potentiation", "depression", "rate", "window", "c")
_RULE = np.dtype(
    [
        ("kind", "i8"),
        *((name, "f8") for name in _NUMBERS),
        ("pre_tau", "f8"),
        ("pre_table", "f8", 512),
        ("post_tau", "f8"),
        ("post_table", "f8", 512),
    ]
)
_END = [("value", "f8"), ("tick", "i8"), ("first", "u4"), ("rule", "u4")]
_AXON, _DENDRITE = np.dtype([*_END, ("last", "u8")]), np.dtype([*_END, ("gain", "f8")])


class Learning:
    """The synapses at `rows` of `circuit`, whose targets are at `targets` among the owned neurons.

    `places` has each one's bundle and weight in its part's arena. Its state has a row for each
    synapse, so that it does not depend on how the neurons are shared among threads.
    """

    def __init__(
        self,
        circuit: Circuit,
        rows: Ints,
        targets: Ints,
        places: NDArray[np.uint32],
        kernel: compiled.Engine,
        wiring: compiled.Wiring,
    ) -> None:
        self.circuit, self.rows = circuit, rows
        labels = circuit.synapses.rule
        rule = labels.index[rows]
        first, count, arena, words = np.array(wiring.parts).T
        part = np.searchsorted(first, targets, "right") - 1
        bundle, word = places.T
        self.addresses: Ints = arena[part] + 8 * word.astype(np.int64)
        self._neurons = int(count.sum())

        start = np.cumsum(words) - words
        self._axons, self._axon_of, by_axon, where = _ends(_AXON, start[part] + bundle, rule)
        self._dendrites, self._dendrite_of, by_dendrite, self._owners = _ends(
            _DENDRITE, targets, rule
        )
        self._axons["last"][1:-1] = np.append(where[1:] != where[:-1], True)
        first_axon = np.zeros(words.sum(), np.uint32)
        leading = np.flatnonzero(np.append(True, self._axons["last"][1:-2]))
        first_axon[where[leading]] = leading + 1

        self._foreign: list[tuple[Rule, Ints, dict[str, Floats]]] = []
        table = np.zeros(len(labels.values), _RULE)
        table["pre_tau"] = table["post_tau"] = 1.0
        by_rule = np.argsort(rule, kind="stable")
        groups = np.split(by_rule, np.searchsorted(rule[by_rule], np.arange(1, len(table))))
        for entry, label, members in zip(table, labels.values, groups, strict=True):
            if label is None or not len(members):
                continue
            if installed().learning_rules[label.name].step:
                self._foreign.append((label, members, {}))
                continue
            entry["kind"] = list(RULES).index(label.name) + 1
            for name, value in label.parameters:
                entry[name] = value
            self._require_within(entry["low"], entry["high"], members)
        tables = (
            table,
            self._axons,
            self._dendrites,
            _links(word, self._dendrite_of, by_axon),
            _links(word, self._axon_of, by_dendrite),
            np.searchsorted(self._owners, np.arange(self._neurons + 1)).astype(np.uint32) + 1,
        )
        kernel.set_plasticity(*tables, np.split(first_axon, start[1:]), bool(self._foreign))
        indices = first_axon, rows, self.addresses, self._axon_of, self._dendrite_of
        self.nbytes = sum(each.nbytes for each in (*tables, *indices))

    @property
    def weights(self) -> Floats:
        return compiled.gather(self.addresses)

    def reset(self) -> None:
        compiled.scatter(self.addresses, self.circuit.synapses.weight[self.rows])
        for ends in (self._axons, self._dendrites):
            ends["value"] = ends["tick"] = 0
        self._modulation = {k: np.full(self._neurons, v.default) for k, v in MODULATION.items()}
        self.set(slice(0), {})
        for label, members, kept in self._foreign:
            state = installed().learning_rules[label.name].state
            kept.update({k: np.full(len(members), v, float) for k, v in state.items()})

    def set(self, neurons: Ints | slice, changes: Mapping[str, Floats]) -> None:
        """Take the `learning` and `reward` among `changes`, for these places among the owned."""
        for name in changes.keys() & MODULATION.keys():
            self._modulation[name][neurons] = changes[name]
        gain = self._modulation["learning"] * self._modulation["reward"]
        self._dendrites["gain"][1:-1] = gain[self._owners]

    def state(self) -> dict[str, NDArray[Any]]:
        state = {"weight": self.weights, **{k: v.copy() for k, v in self._modulation.items()}}
        for side, ends, index in self._sides():
            state |= {f"{side}_{field}": ends[field][index] for field in ("value", "tick")}
        for label, members, kept in self._foreign:
            for name, values in kept.items():
                state.setdefault(f"{label.name}/{name}", np.zeros(len(self.rows)))[members] = values
        return state

    def state_owners(self) -> dict[str, Ints]:
        """Return the neuron of each row of each array of the state."""
        neurons, targets = np.arange(self._neurons), self._owners[self._dendrite_of - 1]
        return {key: neurons if key in MODULATION else targets for key in self.state()}

    def restore(self, state: Mapping[str, NDArray[Any]]) -> None:
        compiled.scatter(self.addresses, state["weight"])
        self.set(slice(None), state)
        for side, ends, index in self._sides():
            for field in ("value", "tick"):
                ends[field][index] = state[f"{side}_{field}"]
        for label, members, kept in self._foreign:
            kept.update({name: state[f"{label.name}/{name}"][members] for name in kept})

    def step(self, tick: int) -> None:
        """Run a tick of the rules that are written in NumPy."""
        arrived, fired = ((e["tick"] == tick) & (e["value"] != 0) for _, e, _ in self._sides())
        for label, members, kept in self._foreign:
            addresses, dendrites = self.addresses[members], self._dendrite_of[members]
            old = compiled.gather(addresses)
            own = {**kept, "weight": old.copy()}
            given, step = dict(own), installed().learning_rules[label.name].step
            assert step is not None
            events = SynapseTick(tick, arrived[self._axon_of[members]], fired[dendrites])
            if step(given, events, **dict(label.parameters)) is not None:
                raise InputError(
                    f"The step of {label.name} returned a value, which would be lost. "
                    'Assign to synapses["weight"] instead.'
                )
            take_back(given, own, label.name)
            new, gain = own["weight"], self._dendrites["gain"][dendrites]
            if not (finite := np.isfinite(new)).all():
                raise self.divergence(int(addresses[~finite][0]), tick)
            compiled.scatter(addresses, np.where(gain == 1, new, old + gain * (new - old)))

    def divergence(self, address: int, tick: int) -> DivergenceError:
        place = int(np.argmax(self.addresses == address))
        return DivergenceError(
            f"The weight of {self._describe(place)} diverged on tick {tick}, from "
            f"{self.weights[place]:.6g}. Give its rule bounds or a smaller rate."
        )

    def _sides(self) -> list[tuple[str, NDArray[np.void], NDArray[np.uint32]]]:
        return [("pre", self._axons, self._axon_of), ("post", self._dendrites, self._dendrite_of)]

    def _describe(self, place: int) -> str:
        row, synapses = self.rows[place], self.circuit.synapses
        pre, post = (self.circuit.describe(int(ids[row])) for ids in (synapses.pre, synapses.post))
        return f"synapse {row}, from {pre} to {post},"

    def _require_within(self, low: float, high: float, members: Ints) -> None:
        weights = self.circuit.synapses.weight[self.rows[members]]
        if (outside := (weights < low) | (weights > high)).any():
            raise InputError(
                f"The weight of {self._describe(members[outside][0])} is {weights[outside][0]}, "
                f"outside its rule's bounds of {low} to {high}. Begin within them, or widen them."
            )


def _ends(
    kind: np.dtype[np.void], where: Ints, rule: NDArray[np.int32]
) -> tuple[NDArray[np.void], NDArray[np.uint32], Ints, Ints]:
    """Group synapses by `where` and rule. Return the groups between two empty ones, each synapse's
    group, the synapses in the groups' order, and where each group is."""
    keys = where * (int(rule.max()) + 1) + rule
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    begins = np.append(True, keys[1:] != keys[:-1])
    firsts = np.flatnonzero(begins)
    ends = np.zeros(len(firsts) + 2, kind)
    ends["first"][1:], ends["rule"][1:-1] = np.append(firsts, len(keys)), rule[order[firsts]]
    index = np.empty(len(keys), np.uint32)
    index[order] = np.cumsum(begins, dtype=np.uint32)
    return ends, index, order, where[order[firsts]]


def _links(word: NDArray[np.uint32], other: NDArray[np.uint32], order: Ints) -> NDArray[np.uint32]:
    return np.column_stack([word[order], other[order]]).ravel()
