"""The linker's first two stages, which build nothing: propagate codings, then align branches."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field

from spikeloom.core.codings import Alarm, Coding
from spikeloom.core.errors import InputError, LinkError
from spikeloom.core.programs.brick import ONLY_OUTPUT, Brick, Layout
from spikeloom.core.programs.linker.fitting import Conversion, Fitted, fastest_fit
from spikeloom.core.programs.linker.steps import Application, Feedback, Recipe, Step, Wire
from spikeloom.core.support.arguments import MAX_TICK

Choices = Mapping[int, Sequence[Brick]]
"""The variants that some of a recipe's steps are held to."""


@dataclass
class Stage:
    """A step or a converter, sized and timed. A feedback stage's one argument is its source."""

    name: str
    layout: Layout
    step: Step | None = None
    brick: Brick | None = None
    arguments: tuple[Wire, ...] = ()
    start: int = 0

    @property
    def delay(self) -> int:
        """How much later than they were sent its arguments count as having come."""
        return self.step.delay if isinstance(self.step, Feedback) else 0


@dataclass
class Plan:
    """A program, ready to be built. Its wires name stages."""

    stages: list[Stage] = field(default_factory=list)
    outputs: dict[str, Wire] = field(default_factory=dict)

    def coding(self, wire: Wire) -> Coding:
        return self.stages[wire.step].layout.outputs[wire.output]

    def start(self, wire: Wire) -> int:
        stage = self.stages[wire.step]
        return stage.start + stage.layout.depths[wire.output]

    @property
    def neurons(self) -> int:
        return sum(stage.layout.neurons for stage in self.stages)

    @property
    def synapses(self) -> int:
        return sum(stage.layout.synapses for stage in self.stages)

    @property
    def last_start(self) -> int:
        return max(map(self.start, self.outputs.values()))

    @property
    def last_end(self) -> int:
        return max(self.start(w) + (self.coding(w).ticks or 0) for w in self.outputs.values())


class Planner:
    """Plans one recipe under different choices of variants."""

    def __init__(self, recipe: Recipe, inputs: Mapping[str, Coding] | None = None) -> None:
        self._recipe, self._inputs = recipe, inputs or {}
        self._fits: dict[object, Fitted] = {}
        self.open_choices = {
            index: step.variants
            for index, step in enumerate(recipe.steps)
            if isinstance(step, Application) and len(step.variants) > 1
        }

    def best(self, allowed: Choices | None = None, *, any_time: bool = False) -> Plan:
        """Take the fastest variants, then spend slack on smaller ones, largest saving first."""
        choices = {**self.open_choices, **(allowed or {})}
        best = fastest = self.plan(choices)
        trials = []
        for index, variants in choices.items():
            for variant in variants:
                with suppress(InputError, LinkError):
                    neurons = self.plan({**choices, index: [variant]}).neurons
                    if neurons < fastest.neurons:
                        trials.append((neurons, index, variant))
        for _, index, variant in sorted(trials, key=lambda trial: trial[:2]):
            with suppress(InputError, LinkError):
                plan = self.plan(tried := {**choices, index: [variant]})
                on_time = (
                    plan.last_start <= fastest.last_start and plan.last_end <= fastest.last_end
                )
                if plan.neurons < best.neurons and (on_time or any_time):
                    best, choices = plan, tried
        return best

    def plan(self, choices: Choices) -> Plan:
        plan = self._propagate(choices)
        _align(plan)
        if plan.last_end > MAX_TICK:
            raise LinkError("The program needs more than 2^62 ticks. Narrow its ranges.")
        return plan

    def _propagate(self, choices: Choices) -> Plan:
        plan = Plan()
        stage_of: list[int] = []
        converted: dict[tuple[Wire, type], Wire] = {}

        def placed(wire: Wire) -> Wire:
            return Wire(stage_of[wire.step], wire.output)

        def through(wire: Wire, chain: Sequence[Conversion], user: str) -> Wire:
            for converter, layout in chain:
                if (key := (wire, type(converter))) not in converted:
                    converted[key] = Wire(len(plan.stages), ONLY_OUTPUT)
                    name = f"{user}/{converter.default_name}"
                    plan.stages.append(Stage(name, layout, None, converter, (wire,)))
                wire = converted[key]
            return wire

        for index, step in enumerate(self._recipe.steps):
            if isinstance(step, Application):
                wires = [placed(wire) for wire in step.arguments]
                fit = self._fit(step, choices.get(index, step.variants), map(plan.coding, wires))
                pairs = zip(wires, fit.chains, strict=True)
                arguments = tuple(through(wire, chain, step.name) for wire, chain in pairs)
                stage = Stage(step.name, fit.layout, step, fit.brick, arguments)
            else:
                coding = self._inputs.get(step.name, step.coding)
                stage = Stage(step.name, Layout(coding, depth=0, neurons=0, synapses=0), step)
            stage_of.append(len(plan.stages))
            plan.stages.append(stage)
        for index, source in self._recipe.fed_back.items():
            stage = plan.stages[stage_of[index]]
            stage.arguments = (placed(source),)
            if isinstance(stage.step, Feedback):
                stage.step.check(plan.coding(placed(source)))
        for index, stage in enumerate(plan.stages):
            for key, coding in stage.layout.outputs.items():
                if isinstance(coding, Alarm):
                    plan.outputs[f"{stage.name}/{key}"] = Wire(index, key)
        plan.outputs |= {name: placed(wire) for name, wire in self._recipe.outputs.items()}
        return plan

    def _fit(
        self, step: Application, variants: Sequence[Brick], codings: Iterable[Coding]
    ) -> Fitted:
        given = tuple(codings)
        if (key := (step.name, tuple(map(id, variants)), given)) not in self._fits:
            self._fits[key] = fastest_fit(step.name, variants, given)
        return self._fits[key]


def _align(plan: Plan) -> None:
    """Start each stage as its last argument arrives. Loops settle in a pass each, or never."""
    loops = [stage for stage in plan.stages if stage.delay]
    for _ in range(len(loops) + 1):
        for stage in plan.stages:
            ready = (plan.start(wire) for wire in stage.arguments if not stage.delay)
            stage.start = max(ready, default=stage.start)
        late = [(s, plan.start(*s.arguments) - s.delay - s.start) for s in loops]
        late = [(stage, ticks) for stage, ticks in late if ticks > 0]
        if not late:
            return
        for stage, ticks in late:
            stage.start += ticks
    stage, ticks = late[0]
    raise LinkError(
        f"The loop through the feedback port {stage.name!r} takes longer than its delay of "
        f"{stage.delay}. Give it a delay of at least {stage.delay + ticks}."
    )
