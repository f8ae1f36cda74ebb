"""Programs: named inputs, bricks applied to ports, and named outputs."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NoReturn

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.codings import Coding, Raster
from spikeloom.core.errors import CodingError, InputError, LinkError, unknown_name
from spikeloom.core.programs.brick import ONLY_OUTPUT, Brick, declared_inputs
from spikeloom.core.programs.linker import link
from spikeloom.core.programs.linker.fitting import fastest_fit
from spikeloom.core.programs.linker.steps import Application, Feedback, Input, Recipe, Step, Wire
from spikeloom.core.support.arguments import whole_number

if TYPE_CHECKING:
    from spikeloom.core.targets.target import Target


@dataclass(frozen=True, eq=False, repr=False)
class Port:
    """Values that flow in a program. The linker may change the coding, never the values."""

    coding: Coding
    _program: Program
    _wire: Wire
    _is_port = True

    def __array__(self, *_: object, **__: object) -> NoReturn:
        raise LinkError(
            f"{self!r} has no values until the program runs. Apply a brick to it, as in Sum()(x)."
        )

    def __repr__(self) -> str:
        return f"<Port of {self._program._steps[self._wire.step].name!r}: {self.coding}>"


class Ports:
    """A brick's several outputs. Unpack them in order, or take one by key or attribute."""

    def __init__(self, ports: Mapping[str, Port]) -> None:
        self._ports = dict(ports)
        self.keys, self.values = self._ports.keys, self._ports.values
        self.items = self._ports.items

    def __getitem__(self, key: str | int) -> Port:
        if isinstance(key, int):
            return list(self)[key]
        if key not in self._ports:
            raise unknown_name("output", key, self._ports)
        return self._ports[key]

    def __getattr__(self, name: str) -> Port:
        if name not in vars(self).get("_ports", ()):
            raise AttributeError(str(unknown_name("output", name, vars(self).get("_ports", ()))))
        return self._ports[name]

    def __iter__(self) -> Iterator[Port]:
        return iter(self._ports.values())

    def __len__(self) -> int:
        return len(self._ports)

    def __repr__(self) -> str:
        return f"<Ports {', '.join(self._ports)}>"


class Program:
    """A computation made of bricks. With outputs it can be linked, run, or applied itself."""

    def __init__(self, name: str = "Program") -> None:
        self.name = _checked_name(name)
        self._steps: list[Step] = []
        self._uses: dict[str, int] = {}
        self._outputs: dict[str, Wire] = {}
        self._fed_back: dict[int, Wire] = {}

    def input(self, name: str, coding: Coding) -> Port:
        """Declare an input, whose values `run` takes under `name`."""
        if not isinstance(coding, Coding):
            raise InputError(
                f"The input {name!r} needs a coding such as OneHot(4), not {coding!r}."
            )
        return Port(coding, self, self._add(Input(name, coding)))

    def output(self, name: str, port: Port) -> None:
        """Declare an output, whose values the result holds under `name`."""
        if _checked_name(name) in self._outputs:
            raise LinkError(f"There is an output {name!r} already. Choose another name.")
        self._outputs[name] = self._wire_of(port, f"The output {name!r}")

    def feedback(self, name: str, coding: Raster, *, delay: int = 1) -> Port:
        """Return a stream that repeats, `delay` ticks later, the one that `close` gives it.

        It is the only way to a cycle of bricks. The delay must cover the depth of the loop.
        """
        if not isinstance(coding, Raster) or coding.ticks is not None:
            raise CodingError(
                f"The feedback port {name!r} carries a stream, Raster(shape=...), not {coding}."
            )
        if isinstance(delay, int) and delay < 1:
            raise LinkError(
                f"The feedback port {name!r} has delay {delay}, which would make a cycle of bricks "
                "that takes no time. Give it a delay of at least 1."
            )
        return Port(coding, self, self._add(Feedback(name, coding, whole_number(delay, "delay"))))

    def close(self, feedback: Port, source: Port) -> None:
        """Feed `source` to a feedback port."""
        index = self._wire_of(feedback, "The first argument of close").step
        step = self._steps[index]
        if not isinstance(step, Feedback) or index in self._fed_back:
            raise LinkError(
                f"{step.name!r} is not an open feedback port. A cycle of bricks must pass through "
                "program.feedback(...), which is closed once."
            )
        wire = self._wire_of(source, f"The source of {step.name!r}")
        step.check(source.coding)
        self._fed_back[index] = wire

    def link(self, *, target: str | Target | None = None) -> Circuit:
        """Return the program as one circuit, with the variants that suit `target` if given."""
        return link(self._recipe(), target)

    def as_brick(self) -> Brick:
        """Return the program, as it stands now, as a brick. Calling a program does this for you."""
        from spikeloom.core.programs.linker.nesting import ProgramBrick

        return ProgramBrick(self._recipe())

    def __call__(self, *ports: Port, name: str | None = None, **named_ports: Port) -> Any:
        """Apply the program to another's ports, like a brick."""
        if any(getattr(p, "_program", None) is self for p in (*ports, *named_ports.values())):
            raise LinkError(
                f"{self.name!r} is applied within itself, which is a cycle of bricks. "
                "Apply it in another program, or loop through program.feedback(...)."
            )
        return self.as_brick()(*ports, name=name, **named_ports)

    def __repr__(self) -> str:
        inputs = [step.name for step in self._steps if isinstance(step, Input)]
        return f"<Program {self.name!r}: inputs {inputs}, outputs {list(self._outputs)}>"

    def _recipe(self) -> Recipe:
        if not self._outputs:
            raise LinkError("The program has no output. Call program.output(name, port).")
        for index, step in enumerate(self._steps):
            if isinstance(step, Feedback) and index not in self._fed_back:
                raise LinkError(
                    f"The feedback port {step.name!r} is unbound. Call program.close(port, source)."
                )
        return Recipe(self.name, tuple(self._steps), dict(self._outputs), dict(self._fed_back))

    def _add(self, step: Step) -> Wire:
        if _checked_name(step.name) in self._uses:
            raise LinkError(f"The program has a {step.name!r} already. Choose another name.")
        self._uses[step.name] = 1
        self._steps.append(step)
        return Wire(len(self._steps) - 1, ONLY_OUTPUT)

    def _fresh_name(self, stem: str) -> str:
        name = stem
        while name in self._uses:
            self._uses[stem] += 1
            name = f"{stem}_{self._uses[stem]}"
        return name

    def _wire_of(self, port: object, what: str) -> Wire:
        if _checked_port(port, what)._program is not self:
            raise LinkError(f"{what} is a port of another program. Apply that program instead.")
        return _checked_port(port, what)._wire


def apply(
    brick: Brick, ports: Sequence[Port], named_ports: Mapping[str, Port], name: str | None
) -> Port | Ports:
    """Add `brick` to the program that its ports belong to. A mistake shows here, not at `link`."""
    label = name or brick.default_name
    wanted = list(declared_inputs(brick))
    for key in named_ports:
        if key not in wanted:
            raise unknown_name(f"input of {label}", key, wanted)
    bound = {**dict(zip(wanted, ports, strict=False)), **named_ports}
    if not wanted or len(bound) < len(ports) + len(named_ports):
        raise LinkError(f"{label} takes the ports {wanted}, each once, and at least one.")
    for key in wanted:
        if key not in bound:
            raise LinkError(f"The input {key!r} of {label} is unbound. Pass a port for it.")
    arguments = {f"The input {key!r} of {label}": bound[key] for key in wanted}
    program = next(_checked_port(port, what)._program for what, port in arguments.items())
    wires = tuple(program._wire_of(port, what) for what, port in arguments.items())
    variants = tuple(map(copy.copy, brick.variants()))  # The user may go on to change the brick.
    layout = fastest_fit(label, variants, [port.coding for port in arguments.values()]).layout
    step = program._add(Application(name or program._fresh_name(label), variants, wires)).step
    results = {
        key: Port(coding, program, Wire(step, key)) for key, coding in layout.results.items()
    }
    return Ports(results) if len(results) != 1 else next(iter(results.values()))


def _checked_port(port: object, what: str) -> Port:
    if isinstance(port, Ports):
        raise LinkError(f"{what} must be one port, not several. Choose from {list(port.keys())}.")
    if not isinstance(port, Port):
        raise LinkError(
            f"{what} must be a port, not {port!r:.60}. "
            "Ports come from program.input(name, coding) and from applying bricks."
        )
    return port


def _checked_name(name: object) -> str:
    if not isinstance(name, str) or not name:
        raise InputError(f"A name must be some text, not {name!r}.")
    return name
