"""A program as a brick."""

from collections.abc import Sequence
from typing import Any

from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.codings import Coding, NumberCoding
from spikeloom.core.errors import CodingError, UnsupportedError
from spikeloom.core.programs.brick import Brick, Built, Delayed, Layout, LocalCircuit
from spikeloom.core.programs.linker.merging import merge
from spikeloom.core.programs.linker.planning import Plan, Planner
from spikeloom.core.programs.linker.steps import Application, Input, Recipe, Wire


class ProgramBrick(Brick):
    """Takes values that the program's declared inputs could carry, and is planned anew for them.

    Its variants are the program at its fastest and at its smallest.
    """

    def __init__(self, recipe: Recipe, *, smallest: bool | None = None) -> None:
        self._recipe, self._smallest = recipe, smallest
        self._declared = {s.name: s.coding for s in recipe.steps if isinstance(s, Input)}
        self.inputs = {name: type(coding) for name, coding in self._declared.items()}
        self._plans: dict[tuple[Coding, ...], Plan] = {}

    @property
    def default_name(self) -> str:
        return self._recipe.name

    def variants(self) -> Sequence[Brick]:
        if self._smallest is not None or not Planner(self._recipe).open_choices:
            return [self]
        return [ProgramBrick(self._recipe, smallest=smallest) for smallest in (False, True)]

    def layout(self, *codings: Coding) -> Layout:
        plan = self._plan(codings)
        return Layout(
            {name: plan.coding(wire) for name, wire in plan.outputs.items()},
            depth={name: plan.start(wire) for name, wire in plan.outputs.items()},
            neurons=plan.neurons,
            synapses=plan.synapses,
        )

    def build(self, circuit: LocalCircuit, *terminals: Terminal) -> Built:
        plan = self._plan(tuple(terminal.coding for terminal in terminals))
        inputs = {name: t.neurons for name, t in zip(self.inputs, terminals, strict=True)}
        outputs = merge(plan, circuit, inputs, lambda: circuit.start)
        return {name: Delayed(lines.neurons, lines.waits) for name, lines in outputs.items()}

    def function(self, *values: Any) -> Any:
        given = dict(zip(self.inputs, values, strict=True))
        results: list[Any] = []

        def value_of(wire: Wire) -> Any:
            result = results[wire.step]
            return result[wire.output] if isinstance(result, dict) else result

        for step in self._recipe.steps:
            if isinstance(step, Application):
                results.append(step.variants[0].function(*map(value_of, step.arguments)))
            elif isinstance(step, Input):
                results.append(given[step.name])
            else:
                raise UnsupportedError(
                    f"{self.default_name} has the feedback port {step.name!r}, so its bricks' "
                    "functions do not compose. Compare its results with a function of your own."
                )
        outputs = {name: value_of(wire) for name, wire in self._recipe.outputs.items()}
        return outputs if len(outputs) > 1 else next(iter(outputs.values()))

    def _plan(self, codings: tuple[Coding, ...]) -> Plan:
        if codings not in self._plans:
            given = dict(zip(self.inputs, codings, strict=True))
            for name, coding in given.items():
                if not _holds(self._declared[name], coding):
                    raise CodingError(
                        f"its input {name!r} is declared as {self._declared[name]}, "
                        f"which does not hold {coding}. Make them agree."
                    )
            self._plans[codings] = Planner(self._recipe, given).best(any_time=bool(self._smallest))
        return self._plans[codings]


def _holds(declared: Coding, given: Coding) -> bool:
    if not (isinstance(declared, NumberCoding) and isinstance(given, NumberCoding)):
        return declared == given
    same = (declared.shape, declared.resolution) == (given.shape, given.resolution)
    return same and declared.lowest <= given.lowest and given.highest <= declared.highest
