"""Many samples through one compiled circuit."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.cli import progress_line
from spikeloom_algorithms._arrays import Ints


def classify(
    brick: sl.Brick, coding: sl.Coding, samples: NDArray[Any], target: str | sl.Target, seed: int
) -> tuple[Ints, sl.Cost]:
    """Return the brick's one number for each sample, and the cost of them all."""
    program = sl.Program()
    program.output("class", brick(program.input("sample", coding)))
    machine = sl.compile(program, target, seed=seed)
    idle, answers, costs = machine.cost, [], []
    with progress_line("sample", len(samples)) as progress:
        for sample in samples:
            result = machine.run({"sample": sample})
            answers.append(result["class"])
            costs.append(result.cost)
            progress(len(answers))
    return np.array(answers, np.int64), sl.Cost.total(costs, idle=idle)
