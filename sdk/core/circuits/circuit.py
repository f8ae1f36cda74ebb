"""The circuit: the one intermediate representation, between programs and targets."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.core.circuits.choosing import chosen_neurons
from spikeloom.core.circuits.columns import (
    brick_name,
    checked_rule,
    name_column,
    one_each,
    position_column,
)
from spikeloom.core.circuits.models import MODULATION
from spikeloom.core.circuits.policies import Policy, Trigger
from spikeloom.core.circuits.sources import InMemory, SynapseSource
from spikeloom.core.circuits.tables import (
    Labels,
    Neurons,
    Synapses,
    column,
    delay_type,
    frozen,
)
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.errors import CapacityError, InputError, unknown_name, warn
from spikeloom.core.registry import installed
from spikeloom.core.support import arguments
from spikeloom.core.support.arguments import MAX_NEURONS, Floats, Ints, neuron_ids, whole_number
from spikeloom.core.support.display import counted, html_table
from spikeloom.core.support.memory import require_memory

if TYPE_CHECKING:
    import networkx as nx

_MAX_SYNAPSES = 2**31 - 1


class Circuit:
    """Neurons and synapses as columns of arrays, with named ports if it came from a program.

    >>> circuit = Circuit()
    >>> ids = circuit.add("lif", 3, threshold=0.5)
    >>> circuit.connect(ids[:-1], ids[1:], delay=[2, 5])
    >>> circuit
    <Circuit: 3 neurons, 2 synapses>
    >>> circuit.synapses.delay.tolist()
    [2, 5]
    """

    def __init__(self) -> None:
        self.inputs: dict[str, Terminal] = {}
        self.outputs: dict[str, Terminal] = {}
        self.tick_bound: int | None = None
        """No run needs more ticks than this. None for a bare circuit or a streaming output."""
        self._policies: list[Policy] = []
        self._neurons: list[Neurons] = []
        self._synapses: list[Synapses] = []
        self._unread: SynapseSource | None = None
        self._neuron_count = self._synapse_count = 0

    @property
    def neuron_count(self) -> int:
        return self._neuron_count

    @property
    def synapse_count(self) -> int:
        return self._synapse_count

    @property
    def neurons(self) -> Neurons:
        """The table of neurons: `model`, `parameters`, `brick`, `names` and `positions`."""
        if len(self._neurons) != 1:
            self._neurons = [Neurons._join(self._neurons)]
        return self._neurons[0]

    @property
    def synapses(self) -> Synapses:
        """The table of synapses: `pre`, `post`, `weight`, `delay` and `rule`."""
        self._read_synapses()
        if len(self._synapses) != 1:
            require_memory(24 * self.synapse_count, f"A table of {self.synapse_count:,} synapses")
            self._synapses = [Synapses._join(self._synapses)]
        return self._synapses[0]

    @property
    def policies(self) -> tuple[Policy, ...]:
        """What `schedule` has added, in order."""
        return tuple(self._policies)

    def add(
        self,
        model: str,
        count: int = 1,
        *,
        names: Iterable[Hashable] | None = None,
        positions: ArrayLike | None = None,
        brick: str | None = None,
        **parameters: ArrayLike,
    ) -> Ints:
        """Add `count` neurons and return their ids. A parameter is one value or one for each.

        `positions` has a row of x, y and z for each. `brick` names the group in costs and plots.
        """
        kind = installed().neuron_models[model]
        count = whole_number(count, "The number of neurons")
        self._make_room(count, 0)
        require_memory(64 * count, f"Adding {count:,} neurons")
        given = kind.checked({**kind.defaults, **parameters})
        columns = {name: one_each(name, values, count) for name, values in given.items()}
        return self._append_neurons(
            Neurons(
                Labels._constant(model, count),
                columns,
                Labels._constant(None if brick is None else brick_name(brick), count),
                None if names is None else name_column(names, count),
                None if positions is None else position_column(positions, count),
            )
        )

    def connect(
        self,
        pre: ArrayLike,
        post: ArrayLike,
        weight: ArrayLike = 1.0,
        delay: ArrayLike = 1,
        *,
        rule: str | None = None,
        **parameters: float,
    ) -> None:
        """Add synapses. The four arrays broadcast, so `pre[:, None], post` connects all to all.

        A delay is a whole number of ticks, at least 1. Parallel synapses add up, and a neuron may
        feed itself. `rule` names a learning rule, and `parameters` are that rule's.
        """
        pre = neuron_ids(pre, "pre", self.neuron_count)
        post = neuron_ids(post, "post", self.neuron_count)
        weight = arguments.real_numbers(weight, "A synapse's weight")
        delay = arguments.whole_numbers(delay, "A synapse's delay", 1)
        label = checked_rule(rule, parameters)
        shape = arguments.common_shape(pre=pre, post=post, weight=weight, delay=delay)
        count = math.prod(shape)
        self._make_room(0, count)
        require_memory(20 * count, f"Connecting {count:,} synapses")
        self._append_synapses(
            Synapses(
                column(pre, shape, np.int32),
                column(post, shape, np.int32),
                column(weight, shape, np.float64),
                column(delay, shape, delay_type(delay.ravel())),
                Labels._constant(label, count),
            )
        )

    def schedule(self, when: Trigger | ArrayLike, neurons: ArrayLike, **changes: ArrayLike) -> None:
        """Have every machine `set` these changes just before the ticks `when`.

        Changes for one tick are made in the order in which they were scheduled.
        """
        if not changes:
            raise InputError("A policy must change something, as in schedule(100, ids, bias=0.5).")
        ids, values = checked_changes(self, neurons, changes)
        trigger = when if isinstance(when, Trigger) else Trigger(when)
        if trigger.at and trigger.next(0) is None:
            warn(
                f"A policy never takes effect: it begins on tick {trigger.at[0]}, but holds only "
                f"until tick {trigger.until}. until counts from tick 0, so raise it."
            )
        self._policies.append(Policy(trigger, frozen(ids), values))

    def include(
        self,
        other: Circuit,
        *,
        brick: str | None = None,
        names: Iterable[Hashable] | None = None,
        positions: ArrayLike | None = None,
    ) -> Ints:
        """Add another circuit's neurons, synapses and policies, and return the neurons' new ids.

        `brick` goes before its bricks' names. `names` and `positions` take the place of its own.
        """
        check_ports(other)
        neurons, synapses, policies = other.neurons, other.synapses, other.policies
        count, first = len(neurons), np.int32(self.neuron_count)
        self._make_room(count, len(synapses))
        require_memory(64 * count + 8 * len(synapses), f"Including {count:,} neurons")
        neurons = replace(
            neurons if brick is None else neurons._within(brick_name(brick)),
            names=neurons.names if names is None else name_column(names, count),
            positions=neurons.positions if positions is None else position_column(positions, count),
        )
        ids = self._append_neurons(neurons)
        pre, post = frozen(synapses.pre + first), frozen(synapses.post + first)
        self._append_synapses(replace(synapses, pre=pre, post=post))
        self._policies += [policy._moved(ids) for policy in policies]
        return ids

    def fan_in(self) -> Ints:
        """Return how many synapses end on each neuron."""
        return self._source.fan_in()

    def describe(self, neuron: int) -> str:
        """Name a neuron for a message, as in "neuron 17 of 'Sort'"."""
        names, brick = self.neurons.names, self.neurons.brick[neuron]
        name = "" if names is None or names[neuron] is None else f" ({names[neuron]!r})"
        return f"neuron {neuron}{name}" + (f" of {brick!r}" if brick else "")

    def copy(self, *, synapses: bool = True) -> Circuit:
        """Return a circuit that can grow on its own. It shares the columns, so it costs little."""
        other = Circuit()
        other._append_neurons(self.neurons)
        if synapses and self._unread:
            other._leave_unread(self._unread)
        elif synapses:
            other._append_synapses(self.synapses)
        other.inputs, other.outputs = dict(self.inputs), dict(self.outputs)
        other.tick_bound, other._policies = self.tick_bound, list(self._policies)
        return other

    def frozen(self) -> Circuit:
        """Return a copy without learning and policies, to use what has been learned."""
        neurons, count = self.neurons, self.synapse_count
        parameters = dict(neurons.parameters)
        for model in neurons.model.used():
            for rate in installed().neuron_models[model].learns.values():
                parameters[rate] = parameters[rate].copy()
                parameters[rate][neurons.model.rows(model)] = 0.0
                frozen(parameters[rate])
        synapses = replace(self.synapses, rule=Labels._constant(None, count))
        other = self._with_tables(replace(neurons, parameters=parameters), synapses)
        other._policies = []
        return other

    def with_values(self, *, weight: ArrayLike | None = None, **parameters: ArrayLike) -> Circuit:
        """Return a copy with a new `weight` for each synapse, or new parameters for each neuron.

        A neuron whose model lacks a parameter passes over its value.

        >>> circuit = Circuit()
        >>> circuit.connect(circuit.add("lif"), circuit.add("bayesian"))
        >>> other = circuit.with_values(weight=[2], intrinsic=[0, -3])
        >>> other.synapses.weight, other.neurons.parameters["intrinsic"]
        (array([2.]), array([nan, -3.]))
        """
        neurons, synapses = self.neurons, self.synapses
        columns = dict(neurons.parameters)
        for name, values in parameters.items():
            if name not in columns:
                raise unknown_name("parameter", name, columns)
            given = one_each(name, np.asarray(values), len(neurons))
            columns[name] = frozen(np.where(np.isnan(columns[name]), np.nan, given))
            for model in neurons.model.used():
                if name in (kind := installed().neuron_models[model]).parameters:
                    kind.checked({name: given[neurons.model.rows(model)]})
        if weight is not None:
            weights = arguments.real_numbers(weight, "A synapse's weight")
            if weights.shape != (len(synapses),):
                raise InputError(f"Give a weight for each of the {len(synapses):,} synapses.")
            synapses = replace(synapses, weight=frozen(weights.copy()))
        return self._with_tables(replace(neurons, parameters=columns), synapses)

    def to_networkx(self) -> nx.MultiDiGraph:
        """Return the whole circuit as a graph whose nodes are the neurons' ids."""
        from spikeloom.core.circuits.graphs import circuit_to_graph

        return circuit_to_graph(self)

    @staticmethod
    def from_networkx(graph: nx.DiGraph) -> Circuit:
        """Return the circuit of a directed graph, its neurons numbered in node order.

        Nodes may have `model`, its parameters, `name`, `position` and `brick`; edges `weight`,
        `delay`, `rule` and its parameters. Fugu's `reset_voltage`, `voltage` and `leakage_constant`
        are understood. Other attributes are ignored, unless they look like a misspelt parameter.
        """
        from spikeloom.core.circuits.graphs import graph_to_circuit

        return graph_to_circuit(graph)

    def __repr__(self) -> str:
        ports = (
            f", inputs {list(self.inputs)}, outputs {list(self.outputs)}" if self.outputs else ""
        )
        sizes = counted(self.neuron_count, "neuron"), counted(self.synapse_count, "synapse")
        return f"<Circuit: {', '.join(sizes)}{ports}>"

    def _repr_html_(self) -> str:
        bricks, models = self.neurons.brick, self.neurons.model
        kinds = bricks.index.astype(np.int64) * len(models.values) + models.index
        firsts, group, neurons = np.unique(kinds, True, True, True)[1:]
        synapses = np.bincount(group, self.fan_in())
        rows = [
            [bricks[first] or "", models[first], f"{count:,}", f"{int(ending):,}"]
            for first, count, ending in zip(firsts, neurons, synapses, strict=True)
        ]
        return html_table(repr(self)[1:-1], [["brick", "model", "neurons", "synapses to"], *rows])

    @property
    def _source(self) -> SynapseSource:
        return self._unread or InMemory(self.neurons, self.synapses)

    def _with_tables(self, neurons: Neurons, synapses: Synapses) -> Circuit:
        """Return a copy with other values for the same neurons, and other synapses."""
        other = self.copy(synapses=False)
        other._neurons = [neurons]
        other._append_synapses(synapses)
        return other

    def _leave_unread(self, synapses: SynapseSource) -> None:
        self._unread, self._synapse_count = synapses, int(synapses.fan_in().sum())

    def _read_synapses(self) -> None:
        if self._unread:
            self._synapses = [self._unread.read(np.ones(self.neuron_count, bool))[0]]
            self._unread = None

    def _make_room(self, neurons: int, synapses: int) -> None:
        neurons, synapses = self.neuron_count + neurons, self.synapse_count + synapses
        if neurons > MAX_NEURONS or synapses > _MAX_SYNAPSES:
            raise CapacityError(
                f"That makes {neurons:,} neurons and {synapses:,} synapses, but a circuit holds at "
                f"most {MAX_NEURONS:,} of each. Make it smaller."
            )

    def _append_neurons(self, neurons: Neurons) -> Ints:
        self._read_synapses()
        self._make_room(len(neurons), 0)
        self._neurons.append(neurons)
        self._neuron_count += len(neurons)
        return np.arange(self._neuron_count - len(neurons), self._neuron_count)

    def _append_synapses(self, synapses: Synapses) -> None:
        self._read_synapses()
        self._make_room(0, len(synapses))
        self._synapses.append(synapses)
        self._synapse_count += len(synapses)


def checked_changes(
    circuit: Circuit, neurons: ArrayLike, parameters: Mapping[str, ArrayLike]
) -> tuple[Ints, dict[str, Floats]]:
    """Return the ids, and each new parameter as one value for each, if their models allow it."""
    ids = chosen_neurons(circuit, neurons, "neurons")
    changes = {}
    for model in circuit.neurons.model.take(ids).used():
        kind = installed().neuron_models[model]
        for name, values in kind.checked(parameters, MODULATION).items():
            changes[name] = one_each(name, values, len(ids))
    return ids, changes


def check_ports(circuit: Circuit) -> None:
    """Raise InputError unless the ports and the tick bound, which anyone may set, are sound."""
    if not isinstance(circuit, Circuit):
        advice = " Call its link() first." if hasattr(circuit, "link") else ""
        raise InputError(f"Expected a Circuit, not a {type(circuit).__name__}.{advice}")
    for name, terminal in (*circuit.inputs.items(), *circuit.outputs.items()):
        if not isinstance(name, str) or not isinstance(terminal, Terminal):
            raise InputError(f"The port {name!r} must be a Terminal under a name that is text.")
        neuron_ids(terminal.neurons, f"The port {name!r}", circuit.neuron_count)
    if circuit.tick_bound is not None:
        whole_number(circuit.tick_bound, "The tick bound")
