"""Bricks: generators of circuits that are applied like functions."""

from __future__ import annotations

import functools
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

from numpy.typing import ArrayLike

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.codings import Alarm, Coding
from spikeloom.core.errors import LinkError
from spikeloom.core.support.arguments import whole_number

if TYPE_CHECKING:
    import networkx as nx

    from spikeloom.core.programs.program import Port

Kinds: TypeAlias = type[Coding] | tuple[type[Coding], ...]
ONLY_OUTPUT = "out"


@dataclass(frozen=True, init=False)
class Layout:
    """What a brick will be for given inputs, known without building it.

    `outputs` is one coding, or several by name. `depth` is the number of ticks from the start of
    the inputs' windows to the start of the outputs': one number, or one for each name. `neurons`
    and `synapses` count what `build` adds.
    """

    outputs: Mapping[str, Coding]
    depths: Mapping[str, int]
    neurons: int
    synapses: int

    def __init__(
        self,
        outputs: Coding | Mapping[str, Coding],
        *,
        depth: int | Mapping[str, int],
        neurons: int,
        synapses: int,
    ) -> None:
        named = dict(outputs) if isinstance(outputs, Mapping) else {ONLY_OUTPUT: outputs}
        depths = depth if isinstance(depth, Mapping) else dict.fromkeys(named, depth)
        if not named or set(depths) != set(named):
            raise LinkError("A layout needs at least one output, and a depth for each.")
        for coding in named.values():
            if not isinstance(coding, Coding):
                raise LinkError(
                    f"An output is a coding such as Binary(high=7), not {coding!r:.60}."
                )
        depths = {name: whole_number(ticks, "A depth") for name, ticks in depths.items()}
        vars(self).update(
            outputs=named, depths=depths, neurons=int(neurons), synapses=int(synapses)
        )

    @property
    def results(self) -> dict[str, Coding]:
        """The outputs that are not alarms."""
        return {name: out for name, out in self.outputs.items() if not isinstance(out, Alarm)}


class Dimensions(NamedTuple):
    """A brick's lines and ticks in and out, and its depth. None stands for a stream."""

    n_in: int
    t_in: int | None
    n_out: int
    t_out: int | None
    depth: int


class Delayed(NamedTuple):
    """An output that is these neurons' spikes, `ticks` later: one number, or one for each.

    The linker folds the wait into the synapses that follow, so it usually costs no neuron.
    """

    neurons: ArrayLike
    ticks: ArrayLike


Built: TypeAlias = ArrayLike | Delayed | Mapping[str, ArrayLike | Delayed]


class LocalCircuit(Circuit):
    """The circuit that a brick builds in. It begins with stand-ins, which only send.

    These are the inputs' neurons, and `start`, which fires once, as the inputs' windows begin.
    A brick may begin on any tick, so it takes its time from `start`, never from tick 0.
    """

    start = 0

    def __init__(self, codings: Mapping[str, Coding]) -> None:
        super().__init__()
        self.add("lif", 1)
        for name, coding in codings.items():
            self.inputs[name] = Terminal(coding, self.add("lif", coding.neurons))

    def add_networkx(
        self, graph: nx.DiGraph, existing: Mapping[Hashable, int]
    ) -> dict[Hashable, int]:
        """Add a graph as `Circuit.from_networkx` reads it, and return each node's neuron.

        `existing` maps the nodes that are neurons already, such as the inputs, to their ids.
        """
        from spikeloom.core.circuits.graphs import add_graph

        return add_graph(self, graph, existing)


class Brick(ABC):
    """A spiking algorithm. Call it on a program's ports to get the ports of its results.

    A subclass sets `inputs` and writes `layout`, `build` and `function`. All three are given the
    inputs in order: as codings, as terminals and as values. A brick keeps no state between them,
    so one object can be applied many times.
    """

    inputs: Mapping[str, Kinds]
    """The class or classes of coding that each input takes. The linker converts others."""

    def __init_subclass__(cls, **keywords: Any) -> None:
        super().__init_subclass__(**keywords)
        if "__init__" in vars(cls):
            cls.__init__ = _refusing_ports(cls.__init__)  # type: ignore[method-assign]

    @abstractmethod
    def layout(self, *codings: Any, **_: Any) -> Layout:
        """Return the outputs, depth and size, or raise CodingError if the codings do not fit."""

    @abstractmethod
    def build(self, circuit: LocalCircuit, *terminals: Any, **_: Any) -> Built:
        """Add neurons and synapses, and return the output's neurons (by name, if several).

        The outputs must stay silent outside their windows.
        """

    @abstractmethod
    def function(self, *values: Any, **_: Any) -> Any:
        """Compute the same result with plain NumPy. It serves only to check the brick.

        Several outputs go in a dict by name, or in a tuple in the layout's order.
        """

    def variants(self) -> Sequence[Brick]:
        """Return the bricks, all with this one's function, among which the linker may choose."""
        return [self]

    @property
    def default_name(self) -> str:
        """What costs, errors and plots call it, unless the call gives a `name`."""
        return type(self).__name__

    def dimensions(self, *inputs: Coding | Port) -> Dimensions:
        """Return N_in, T_in, N_out, T_out and the depth D for these codings or ports."""
        from spikeloom.core.programs.linker.fitting import fastest_fit

        codings = [each if isinstance(each, Coding) else each.coding for each in inputs]
        fit = fastest_fit(self.default_name, self.variants(), codings)
        n_in, t_in = _extent(fit.codings)
        n_out, t_out = _extent(list(fit.layout.results.values()))
        depth = max((fit.layout.depths[name] for name in fit.layout.results), default=0)
        return Dimensions(n_in, t_in, n_out, t_out, depth)

    def __call__(self, *ports: Port, name: str | None = None, **named_ports: Port) -> Any:
        """Apply the brick. Return its Port, or its Ports if it has several outputs."""
        from spikeloom.core.programs.program import apply

        return apply(self, ports, named_ports, name)

    def __repr__(self) -> str:
        return f"<Brick {type(self).__name__}({', '.join(getattr(self, 'inputs', ()))})>"

    @classmethod
    def _registered_name(cls) -> str:
        return cls.__name__


class Converter(Brick):
    """A brick that keeps its one input's values and changes their coding. It takes no arguments.

    The linker chains the installed converters where a brick needs another coding than it is given.
    Where values would be lost, `layout` must raise CodingError.
    """

    gives: type[Coding]
    """The class of its output's coding."""

    def function(self, values: Any) -> Any:
        return values

    @classmethod
    def _registered_name(cls) -> str:
        """The linker tries every converter, so a malformed one would stop unrelated programs."""
        if len(declared_inputs(cls)) != 1 or not isinstance(cls.gives, type):
            raise TypeError(f"{cls.__name__} must have one input, and a class as `gives`")
        cls()
        return cls.__name__


def declared_inputs(brick: Brick | type[Brick]) -> Mapping[str, Kinds]:
    """Return a brick's `inputs`, or raise LinkError if its author has left them out or wrong."""
    inputs = getattr(brick, "inputs", None)
    if isinstance(inputs, Mapping) and all(
        isinstance(kind, type) and issubclass(kind, Coding)
        for kinds in inputs.values()
        for kind in (kinds if isinstance(kinds, tuple) else [kinds])
    ):
        return inputs
    raise LinkError(
        f"{getattr(brick, '__name__', type(brick).__name__)} must name a class of coding for each "
        f"input, as in inputs = {{'x': Binary}}, but has {inputs!r:.60}."
    )


def _refusing_ports(constructor: Callable[..., None]) -> Callable[..., None]:
    """`Max(x)` for `Max()(x)` is the commonest slip, and would otherwise blame an option."""

    @functools.wraps(constructor)
    def construct(self: Brick, *options: Any, **keywords: Any) -> None:
        if any(getattr(type(each), "_is_port", False) for each in options):
            name = type(self).__name__
            raise LinkError(f"{name} is made first and applied to ports then: {name}(...)(x).")
        constructor(self, *options, **keywords)

    return construct


def _extent(codings: Sequence[Coding]) -> tuple[int, int | None]:
    ticks = [coding.ticks for coding in codings]
    longest = None if None in ticks else max(filter(None, ticks), default=0)
    return sum(coding.neurons for coding in codings), longest
