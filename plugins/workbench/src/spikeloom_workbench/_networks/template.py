"""Templates: named parts in space, the wiring between them, and their policies."""

from __future__ import annotations

import reprlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import whole_number
from spikeloom.display import counted
from spikeloom_workbench._networks import building, checks
from spikeloom_workbench._networks.block import Block
from spikeloom_workbench._networks.brick import TemplateBrick
from spikeloom_workbench._networks.choosing import EVERYTHING, choose
from spikeloom_workbench._networks.declaring import order_of, terminal_of, wiring_of
from spikeloom_workbench._networks.group import Group
from spikeloom_workbench._networks.limits import Size
from spikeloom_workbench._networks.origins import current_line
from spikeloom_workbench._networks.paths import Paths, listed
from spikeloom_workbench._networks.patterns import Full, Pattern
from spikeloom_workbench._networks.plans import Part, Plan
from spikeloom_workbench._networks.values import Proportional, Value

_MOST_SEED = 2**64 - 1


class Template:
    """A network that can be built, placed in another template, or applied like a brick.

    Neurons are chosen by paths such as "columns[0,1]/excite[2:4]", or by lists of them. A side
    without an index is taken whole, and "*" is every neuron. `seed` fixes all random choices.

    >>> column = Template()
    >>> column.place("low", Group("lif", (2, 2)))
    >>> column.place("high", Group("lif"), at=(0, 0, 1))
    >>> column.connect("low", "high", weight=0.5)
    >>> sheet = Template()
    >>> sheet.place("columns", column, copies=10)
    >>> sheet.build()
    <Circuit: 50 neurons, 40 synapses>
    >>> sheet.neurons("columns[1]/low[0]").tolist()
    [4, 5]
    """

    def __init__(self, name: str = "Template", *, seed: int = 0) -> None:
        self._plan = Plan(checks.part_name(name))
        self.seed = whole_number(seed, "The seed", 0, _MOST_SEED)
        self._frozen: Plan | None = None
        self._placed = False

    @property
    def name(self) -> str:
        return self._plan.name

    def place(
        self,
        name: str,
        part: Group | Template | Block | sl.Circuit | sl.Program,
        *,
        at: ArrayLike = (0, 0, 0),
        copies: ArrayLike = (),
        pitch: ArrayLike | None = None,
    ) -> None:
        """Add a part, as it stands now, with its origin `at` x, y and z.

        `copies` repeats it on a grid of up to three sides, along x, y and z. They stand `pitch`
        apart, which by default is the part's extent plus 1.
        """
        self._require_free(name, self._plan.parts, self._plan.inputs, self._plan.outputs)
        content, grid = self._content(part), checks.grid_shape(copies, "copies")
        step = np.ptp(content._box, axis=0) + 1 if pitch is None else pitch
        first, origin = self._plan._size.neurons, checks.vector(at, "at")
        step = checks.steps(step, grid, "pitch")
        placed = Part(name, content, first, grid, origin, step, current_line())
        self._grow(placed.size)
        self._plan.parts[name] = placed

    def connect(
        self,
        pre: Paths,
        post: Paths,
        pattern: Pattern | None = None,
        *,
        weight: Value | Proportional = 1.0,
        delay: Value | Proportional = 1,
        rule: str | None = None,
        **parameters: float,
    ) -> None:
        """Wire the neurons `pre` to the neurons `post`, by default all to all.

        `rule` names a learning rule, and `parameters` are that rule's.
        """
        pattern = Full() if pattern is None else pattern
        wiring, count = wiring_of(self._plan, pre, post, pattern, weight, delay, rule, parameters)
        self._grow(Size(synapses=count, entries=1))
        self._plan.wirings.append(wiring)

    def schedule(self, when: sl.Trigger | ArrayLike, neurons: Paths, **changes: Value) -> None:
        """Add a policy, as `Circuit.schedule` does, to every copy of this template."""
        order = order_of(self._plan, when, neurons, changes)
        self._grow(Size(entries=1))
        self._plan.orders.append(order)

    def input(
        self,
        name: str,
        neurons: Paths,
        coding: sl.Coding | None = None,
        *,
        start: int | None = None,
    ) -> None:
        """Make these neurons an input port, whose window opens on the tick `start`.

        By default it is like the port of a part that they are, or else a stream from tick 0.
        """
        self._add_port(self._plan.inputs, name, neurons, coding, start)

    def output(
        self,
        name: str,
        neurons: Paths,
        coding: sl.Coding | None = None,
        *,
        start: int | None = None,
    ) -> None:
        """Make these neurons an output port, with the same defaults as `input`."""
        self._add_port(self._plan.outputs, name, neurons, coding, start)

    def neurons(self, paths: Paths) -> checks.Ints:
        """Return the ids that these neurons have in the built circuit."""
        return choose(self._plan, listed(paths)).ids.flatten()

    def build(self, *, seed: int | None = None) -> sl.Circuit:
        """Return the circuit. The seeds of the templates within play no part."""
        seed = whole_number(self.seed if seed is None else seed, "The seed", 0, _MOST_SEED)
        return building.build(self._as_it_stands(), seed)

    def as_brick(self, function: Callable[..., Any] | None = None) -> sl.Brick:
        """Return the template, built as it stands now, as a brick that computes `function`."""
        return TemplateBrick(self.name, self.build(), function)

    def __call__(self, *ports: sl.Port, name: str | None = None, **named_ports: sl.Port) -> Any:
        """Apply the template to a program's ports, like a brick."""
        return self.as_brick()(*ports, name=name, **named_ports)

    def __repr__(self) -> str:
        neurons, parts = counted(self._plan._size.neurons, "neuron"), list(self._plan.parts)
        return f"<Template {self.name!r}: {neurons}, parts {reprlib.repr(parts)}>"

    def _content(self, part: Any) -> Group | Block | Plan:
        if not isinstance(part, Template):
            return part if isinstance(part, Group | Block) else Block(part)
        if (part is self or self._placed) and (way := part._plan.way_to(self._plan.identity)):
            raise contains_itself([self.name, *way])
        part._placed = True
        return part._as_it_stands()

    def _as_it_stands(self) -> Plan:
        if not self._plan.parts:
            raise sl.InputError(f"The template {self.name!r} has no parts. Place some in it.")
        self._frozen = self._frozen or self._plan.copy()
        return self._frozen

    def _grow(self, size: Size) -> None:
        self._plan._size, self._frozen = (self._plan._size + size).checked(), None

    def _add_port(
        self,
        ports: dict[str, sl.Terminal],
        name: str,
        neurons: Paths,
        coding: sl.Coding | None,
        start: int | None,
    ) -> None:
        namesakes = {} if listed(neurons) == (checks.part_name(name),) else self._plan.parts
        self._require_free(name, namesakes, self._plan.inputs, self._plan.outputs)
        ports[name], self._frozen = terminal_of(self._plan, neurons, coding, start), None

    def _require_free(self, name: str, *taken: dict[str, Any]) -> None:
        if checks.part_name(name) == EVERYTHING or any(name in names for names in taken):
            raise sl.InputError(f"{name!r} is in use in {self.name!r}. Choose another name.")


def contains_itself(way: list[str]) -> sl.InputError:
    return sl.InputError(
        f"The template {way[0]!r} contains itself: {' > '.join(way)}. Remove one of these parts."
    )
