"""The linker: from a program's steps to one circuit."""

from contextlib import suppress

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.errors import CapacityError, InputError, LinkError
from spikeloom.core.programs.brick import ONLY_OUTPUT, Brick
from spikeloom.core.programs.linker.building import build_piece
from spikeloom.core.programs.linker.merging import merge, relayed
from spikeloom.core.programs.linker.planning import Plan, Planner
from spikeloom.core.programs.linker.steps import Input, Recipe
from spikeloom.core.support.memory import require_memory
from spikeloom.core.targets.target import VERDICTS, Target, as_target


def link(recipe: Recipe, target: str | Target | None) -> Circuit:
    """Link for speed. If `target` would not run that exactly, keep to the variants it runs best."""
    chosen = None if target is None else as_target(target)
    max_delay = chosen.max_delay if chosen else None
    planner = Planner(recipe)
    circuit = _assemble(planner.best(), max_delay)
    if chosen and planner.open_choices and chosen.check(circuit).verdict != "exact":
        allowed = {
            index: _best_suited(planner, recipe, index, chosen) for index in planner.open_choices
        }
        circuit = _assemble(planner.best(allowed), max_delay)
    return circuit


def _assemble(plan: Plan, max_delay: int | None) -> Circuit:
    _require_room(plan)
    circuit = Circuit()
    for stage in plan.stages:
        if isinstance(stage.step, Input):
            coding = stage.layout.outputs[ONLY_OUTPUT]
            ids = circuit.add("lif", coding.neurons, brick=stage.name)
            circuit.inputs[stage.name] = Terminal(coding, ids)

    def start() -> int:
        return int(circuit.add("lif", threshold=0.0, potential=1.0, brick="(start)")[0])

    inputs = {name: terminal.neurons for name, terminal in circuit.inputs.items()}
    for name, lines in merge(plan, circuit, inputs, start, max_delay).items():
        wire = plan.outputs[name]
        neurons = relayed(circuit, lines, plan.stages[wire.step].name, max_delay)
        circuit.outputs[name] = Terminal(plan.coding(wire), neurons, plan.start(wire))
    if all(terminal.end is not None for terminal in circuit.outputs.values()):
        circuit.tick_bound = plan.last_end
    return circuit


def _require_room(plan: Plan) -> None:
    lines = sum(c.neurons for stage in plan.stages for c in stage.layout.outputs.values())
    largest = max(plan.stages, key=lambda stage: stage.layout.neurons + stage.layout.synapses)
    require_memory(
        100 * (plan.neurons + lines) + 80 * plan.synapses,
        f"A circuit of {plan.neurons:,} neurons and {plan.synapses:,} synapses",
        f"Its largest part is {largest.name!r}: give that smaller shapes or ranges.",
    )


def _best_suited(planner: Planner, recipe: Recipe, index: int, target: Target) -> list[Brick]:
    variants, ranks = planner.open_choices[index], []
    for variant in variants:
        ranks.append(len(VERDICTS))
        with suppress(InputError, LinkError, CapacityError):
            plan = planner.plan({index: [variant]})
            _require_room(plan)
            stage = next(stage for stage in plan.stages if stage.step is recipe.steps[index])
            ranks[-1] = VERDICTS.index(target.check(build_piece(plan, stage).circuit).verdict)
    return [variant for variant, rank in zip(variants, ranks, strict=True) if rank == min(ranks)]
