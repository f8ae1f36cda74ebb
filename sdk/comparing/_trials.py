"""Runs the subject on each target, and measures how far it agrees with `reference`."""

import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from spikeloom.comparing._comparison import Comparison, Trial
from spikeloom.core.circuits.circuit import Circuit, check_ports
from spikeloom.core.errors import InputError, SpikeloomError, SpikeloomWarning
from spikeloom.core.machines import running
from spikeloom.core.machines.machine import Run
from spikeloom.core.machines.program_machine import Result
from spikeloom.core.programs.program import Program
from spikeloom.core.registry import installed
from spikeloom.core.spikes import Spikes, SpikesLike
from spikeloom.core.targets.target import Fit, Target, as_target

_Runner = Callable[[Circuit, Target], Run | Result]


def compare(
    subject: Circuit | Program,
    inputs: Mapping[str, ArrayLike] | None = None,
    *,
    ticks: int | None = None,
    spikes: SpikesLike | None = None,
    targets: Iterable[str | Target] | Mapping[str, str | Target] | None = None,
    seed: int = 0,
    threads: int = 1,
    progress: Callable[[int], None] | None = None,
) -> Comparison:
    """Run a program on `inputs`, or a circuit for `ticks` with `spikes`, on each of `targets`.

    By default those are all that are installed; a dict gives them labels. `reference` always comes
    first. A target that refuses or fails gets a row that says why. `progress` is called with the
    number of targets done.
    """
    run, chosen = _runner(subject, inputs, ticks, spikes, seed, threads), _labelled(targets)
    reference = _trial("reference", subject, as_target("reference"), run)
    assert reference.result is not None
    notes = (*reference.notes, *_idleness(subject, reference.result, inputs, spikes))
    trials = [replace(reference, agreement=1.0, notes=notes)]
    for label, target in chosen.items():
        if progress:
            progress(len(trials))
        try:
            trial = _trial(label, subject, as_target(target), run, strict=False)
        except Exception as error:  # One broken target must not hide the others.
            trial = Trial(label, Fit("unsupported", f"It failed: {error}"))
        if trial.result is not None:
            trial = replace(trial, agreement=_agreement(reference.result, trial.result))
        trials.append(trial)
    return Comparison(trials)


def _idleness(
    subject: Circuit | Program, result: Run | Result, inputs: object, spikes: object
) -> list[str]:
    """Targets that are given nothing to do agree fully, which must not pass for a finding."""
    unfed = inputs is None and spikes is None
    if unfed and isinstance(subject, Circuit) and subject.inputs and subject.tick_bound is not None:
        names = list(subject.inputs)
        return [f"The inputs {names!r:.80} got no values, so agreement says little. Give each one."]
    if isinstance(result, Run) and not len(result.spikes.ticks):
        return ["No spike was recorded, so agreement says little. Give input, or more ticks."]
    return []


def _labelled(
    targets: Iterable[str | Target] | Mapping[str, str | Target] | None,
) -> dict[str, str | Target]:
    if targets is None:
        return {name: name for name in installed().targets if name != "reference"}
    if isinstance(targets, Mapping):
        named = [(str(label), as_target(each)) for label, each in targets.items()]
    else:
        listed = (
            [targets] if isinstance(targets, str) or not isinstance(targets, Iterable) else targets
        )
        chosen = list(map(as_target, listed))
        uses = Counter(each.name for each in chosen)
        named = [(each._label if uses[each.name] > 1 else each.name, each) for each in chosen]
    labelled: dict[str, str | Target] = {}
    for label, target in named:
        if label == target.name == "reference":
            continue
        taken = label in labelled or label == "reference"
        labelled[f"{label} {len(labelled) + 1}" if taken else label] = target
    return labelled


def _runner(
    subject: Circuit | Program,
    inputs: Mapping[str, ArrayLike] | None,
    ticks: int | None,
    spikes: SpikesLike | None,
    seed: int,
    threads: int,
) -> _Runner:
    if not isinstance(subject, Program):
        check_ports(subject)
        if inputs is not None and not subject.outputs:
            raise InputError(
                "This circuit has no outputs, so it takes no input values. "
                "Give it ticks and spikes, each by name."
            )
    if isinstance(subject, Program) or inputs is not None:
        if spikes is not None:
            raise InputError(
                "compare takes inputs for a program, or spikes for a circuit, not both."
            )
        return lambda circuit, target: running.run(
            circuit, inputs, target=target, seed=seed, threads=threads, ticks=ticks
        )
    length = subject.tick_bound if ticks is None else ticks
    if length is None:
        raise InputError("A circuit runs until it is stopped. Say how long with ticks=.")
    return lambda circuit, target: running.simulate(
        circuit, length, spikes=spikes, target=target, seed=seed, threads=threads
    )


def _trial(
    label: str, subject: Circuit | Program, target: Target, run: _Runner, *, strict: bool = True
) -> Trial:
    circuit = subject.link(target=target) if isinstance(subject, Program) else subject
    fit = running.check(circuit, target)
    if fit.verdict == "unsupported" and not strict:
        return Trial(label, fit)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SpikeloomWarning)
        start = time.perf_counter()
        try:
            result = run(circuit, target)
        except SpikeloomError as error:
            if strict:
                raise
            return Trial(label, fit, notes=(f"The run failed: {error}",))
        seconds = time.perf_counter() - start
    said = (str(each.message) for each in caught if issubclass(each.category, SpikeloomWarning))
    # The verdict's own warning repeats its reasons.
    notes = tuple(text for text in said if not (fit.reasons and text.endswith(fit.reasons[-1])))
    return Trial(label, fit, result, wall_seconds=seconds, notes=notes)


def _agreement(expected: Run | Result, got: Run | Result) -> float:
    if isinstance(expected, Result) and isinstance(got, Result):
        equal = [_equal_values(expected[name], got[name]) for name in expected]
        total = sum(each.size for each in equal)
        return sum(int(each.sum()) for each in equal) / total if total else 1.0
    either = len(Spikes.sorted(*Spikes.joined([expected.spikes, got.spikes])).ticks)
    both = len(expected.spikes.ticks) + len(got.spikes.ticks) - either
    return both / either if either else 1.0


def _equal_values(expected: ArrayLike, got: ArrayLike) -> np.ndarray:
    one, other = np.asarray(expected), np.asarray(got)
    if one.shape != other.shape:
        return np.zeros(one.size, bool)
    return np.asarray((one == other) | ((one != one) & (other != other)))
