"""Finds the neurons that paths name."""

import math
import re
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_workbench._networks.block import BY_ID, Block
from spikeloom_workbench._networks.checks import Ints, Shape
from spikeloom_workbench._networks.group import Group
from spikeloom_workbench._networks.paths import Step, parse
from spikeloom_workbench._networks.plans import Plan, repeated

EVERYTHING = "*"
_INDICES = r"(?:\[([0-9]{1,10}(?:,[0-9]{1,10})*)\])?"


class Choice(NamedTuple):
    """Ids, with an axis for each side of a grid on the way, and the port if they are just one."""

    ids: Ints
    port: sl.Terminal | None = None


def choose(plan: Plan, paths: Sequence[str]) -> Choice:
    if len(paths) == 1:
        return _in_plan(plan, parse(paths[0]))
    chosen, count = {}, 0
    for path, times in Counter(paths).items():
        chosen[path] = _in_plan(plan, parse(path)).ids.ravel()
        sl.require_memory(16 * (count := count + times * len(chosen[path])), "That list of paths")
    return Choice(np.concatenate([chosen[path] for path in paths]))


def _in_plan(plan: Plan, steps: Sequence[Step]) -> Choice:
    if _is_all(steps) and plan.parts:
        return Choice(np.arange(plan._size.neurons))
    (step, *rest), ports = steps, plan.inputs | plan.outputs
    # A port may have the name of its part, and then indices are the part's.
    if step.name in ports and not rest and not (step.indices and step.name in plan.parts):
        return _in_port(ports[step.name], step)
    if step.name not in plan.parts:
        raise sl.unknown_name("part", step.name, plan.parts | ports)
    part = plan.parts[step.name]
    if isinstance(part.content, Group):
        if rest:
            raise sl.InputError(f"{step.name!r} is a group, and has no part {rest[0].name!r}.")
        return Choice(np.asarray(part.first + _places(part.grid + part.content.shape, step)))
    if isinstance(part.content, Block):
        inner = _in_block(part.content, rest)
    else:
        inner = _in_plan(part.content, rest)
    ids = part.first + repeated(inner.ids, part.leaves, _places(part.grid, step), part.copies)
    return Choice(np.asarray(ids), inner.port if ids.size == inner.ids.size else None)


def _is_all(steps: Sequence[Step]) -> bool:
    return list(steps) in ([], [Step(EVERYTHING, ())])


def _places(shape: Shape, step: Step) -> Ints:
    """Index `arange(...).reshape(shape)` without making it."""
    places = np.zeros((), np.int64)
    indices = (*step.fitted(shape), *[slice(None)] * len(shape))
    for side, index in zip(shape, indices, strict=False):
        along = np.arange(*index.indices(side)) if isinstance(index, slice) else index % side
        places = np.asarray(np.add.outer(places * side, along))
    return places


def _in_port(port: sl.Terminal, step: Step) -> Choice:
    shape, lines = port.coding.shape, port.coding.neurons // max(port.coding.elements, 1)
    if math.prod(shape) * lines != len(port.neurons):
        shape, lines = (), len(port.neurons)
    ids = port.neurons.reshape(shape if lines == 1 else (*shape, lines))
    return Choice(step.of(ids), None if step.indices else port)


def _in_block(block: Block, steps: Sequence[Step]) -> Choice:
    circuit, path = block._circuit, "/".join(step.name for step in steps)
    ports, labels = circuit.inputs | circuit.outputs, circuit.neurons.brick
    for side, own in (("inputs", circuit.inputs), ("outputs", circuit.outputs)):
        ports |= {f"{side}/{name}": port for name, port in own.items()}
    if _is_all(steps):
        return Choice(np.arange(circuit.neuron_count))
    if path in circuit.inputs and path in circuit.outputs:
        raise sl.InputError(
            f"Two ports are called {path!r}. Write inputs/{path} or outputs/{path}."
        )
    if path in ports and not any(step.indices for step in steps[:-1]):
        return _in_port(ports[path], steps[-1])
    used = [label for label in labels.used() if label]
    if matching := [label for label in used if f"{label}/".startswith(f"{path}/")]:
        arrays = [_on_grids(block, labels.rows(label), label, steps) for label in matching]
        if len({array.shape[:-1] for array in arrays}) > 1:
            arrays = [array.ravel() for array in arrays]
        ids = np.concatenate(arrays, axis=-1)
        return Choice(ids[..., 0] if matching == [path] and ids.shape[-1] == 1 else ids)
    if path == BY_ID:
        return Choice(steps[0].of(np.arange(circuit.neuron_count)))
    if len(named := np.flatnonzero(block._names == "/".join(map(str, steps)))):
        return Choice(named)
    stems = (stem for label in used for stem in accumulate(label.split("/"), "{}/{}".format))
    raise sl.unknown_name("port or part", path, dict.fromkeys([*ports, *stems, BY_ID]))


def _on_grids(block: Block, rows: Ints, label: str, steps: Sequence[Step]) -> Ints:
    """Index the neurons of one label. The last axis is what lies below the steps.

    As far as a template built them, the last one's name gives its grids. The rest is one line.
    """
    grids: list[Shape] = []
    levels = block._names[rows[-1]].split("/")
    for level, stem, _ in zip(levels, label.split("/"), steps, strict=False):
        if not (match := re.fullmatch(re.escape(stem) + _INDICES, level)):
            break
        grids.append(tuple(int(i) + 1 for i in match[1].split(",")) if match[1] else ())
    below, left = divmod(len(rows), math.prod(map(math.prod, grids)))
    if left or (below > 1 and len(grids) == len(levels)):
        grids, below = [], len(rows)
    if len(grids) < len(steps):
        grids += [()] * (len(steps) - len(grids) - 1) + [(below,)]
    index: list[int | slice] = []
    for step, grid in zip(steps, grids, strict=True):
        index += [*step.fitted(grid), *[slice(None)] * len(grid)][: len(grid)]
    ids: Ints = rows.reshape(*sum(grids, ()), -1)[tuple(index)]
    return ids
