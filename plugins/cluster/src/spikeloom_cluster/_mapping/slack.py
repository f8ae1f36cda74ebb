"""Algorithm 3: add instances at the bottleneck that the slack-based topology shows."""

from itertools import accumulate, pairwise

from spikeloom.cli import progress_line
from spikeloom_cluster._mapping.problem import TOLERANCE, Allocation, Problem
from spikeloom_cluster._mapping.topology import Tree


def remove_bottlenecks(
    problem: Problem, feasible: list[int], most: float = float("inf")
) -> list[int]:
    """Grow a `feasible` mapping until a stage that must grow has no room, or to `most` instances.

    The dissertation's last layer, which only gathers, is the pipeline's head and never the limit.
    """
    allocation = Allocation(problem, feasible)
    with progress_line("instance") as progress:
        while len(mapping := allocation.mapping) < most:
            counts = list(map(len, allocation.by_stage))
            for stage in _affected(_bottleneck(problem, mapping, counts), counts):
                if not len(options := allocation.fitting(stage)):
                    return mapping
                allocation.add(options[0])
            progress(len(mapping))
    return mapping


def _bottleneck(problem: Problem, mapping: list[int], counts: list[int]) -> int:
    """Return the stage of least effective output, or the next one if that is what holds it up."""
    layers = [range(*ends) for ends in pairwise(accumulate(counts, initial=0))]
    rates = problem.rate[mapping].tolist()
    tree, last = Tree(layers, rates), len(layers) - 1
    nothing = TOLERANCE * min(rates)
    output = [sum(rates[at] - tree.output_slack[at] for at in layer) for layer in layers]
    output[last] = sum(rates[at] for at in layers[last])
    least = min(output)
    stage = next(at for at, rate in enumerate(output) if rate <= least + nothing)
    if stage == 0 < last and sum(tree.output_slack[at] for at in layers[0]) > nothing:
        stage = 1
    while 0 < stage < last and sum(tree.input_slack[at] for at in layers[stage + 1]) <= nothing:
        stage += 1
    return stage


def _affected(stage: int, counts: list[int]) -> list[int]:
    """The second stage must be the widest, and no later one wider than the one before it."""
    if stage == 0:
        return [0, 1] if len(counts) > 1 and counts[0] >= counts[1] else [0]
    stages = [stage]
    while stage > 1 and counts[stage] >= counts[stage - 1]:
        stage -= 1
        stages.append(stage)
    return stages
