"""The four verbs: check, compile, simulate and run."""

from collections.abc import Mapping
from typing import overload

from numpy.typing import ArrayLike

from spikeloom.core.circuits.circuit import Circuit, check_ports
from spikeloom.core.errors import ApproximationWarning, InputError, UnsupportedError, warn
from spikeloom.core.machines.machine import Machine, Progress, Record, Run
from spikeloom.core.machines.program_machine import ProgramMachine, Result
from spikeloom.core.programs.program import Program
from spikeloom.core.spikes import CurrentsLike, SpikesLike
from spikeloom.core.support.arguments import MAX_SEED, whole_number
from spikeloom.core.targets.target import Fit, Target, as_target, features_to_set
from spikeloom.core.targets.watching import Watch

_MAX_THREADS = 256


def check(subject: Circuit | Program, target: str | Target = "reference") -> Fit:
    """Say whether `target` would run it exactly, approximately or not at all, and why."""
    chosen = as_target(target)
    circuit = subject.link(target=chosen) if isinstance(subject, Program) else subject
    check_ports(circuit)
    for policy in circuit.policies:
        if lacking := sorted(features_to_set(policy.changes).difference(chosen.features)):
            return Fit(
                "unsupported",
                f"It does not offer {lacking[0]!r}, which the policy on "
                f"{', '.join(policy.changes)} needs. Choose a target that does.",
            )
    if not isinstance(fit := chosen.check(circuit), Fit):
        raise InputError(f"The check of {chosen.name} must return a Fit, not {fit!r:.60}.")
    return fit


@overload
def compile(
    subject: Circuit, target: str | Target = ..., *, seed: int = ..., threads: int = ...
) -> Machine: ...
@overload
def compile(
    subject: Program, target: str | Target = ..., *, seed: int = ..., threads: int = ...
) -> ProgramMachine: ...
def compile(
    subject: Circuit | Program,
    target: str | Target = "reference",
    *,
    seed: int = 0,
    threads: int = 1,
) -> Machine | ProgramMachine:
    """Prepare once to run many times: a circuit on spikes, or a program on values.

    Raises UnsupportedError if the target cannot run it, and warns if it would be approximate.
    """
    chosen = as_target(target)
    seed = whole_number(seed, "seed", 0, MAX_SEED)
    threads = whole_number(threads, "threads", 1, _MAX_THREADS)
    if isinstance(subject, Program):
        circuit = subject.link(target=chosen)
        return ProgramMachine(circuit, compile(circuit, chosen, seed=seed, threads=threads))
    fit = check(subject, chosen)
    if fit.verdict == "unsupported":
        raise UnsupportedError(f"{chosen.name} cannot run this circuit. {' '.join(fit.reasons)}")
    if fit.verdict == "approximate":
        warn(f"{chosen.name} is approximate here. {' '.join(fit.reasons)}", ApproximationWarning)
    return Machine(subject, chosen, seed, threads)


def simulate(
    circuit: Circuit,
    ticks: int,
    *,
    spikes: SpikesLike | None = None,
    currents: CurrentsLike | None = None,
    record: Record = None,
    watch: Watch | None = None,
    target: str | Target = "reference",
    seed: int = 0,
    threads: int = 1,
    progress: Progress | None = None,
) -> Run:
    """Compile a circuit and run it once; see `Machine.run`.

    >>> circuit = Circuit()
    >>> first, second = circuit.add("lif", 2, threshold=0.5)
    >>> circuit.connect(first, second, delay=3)
    >>> simulate(circuit, ticks=10, spikes=([1], [first])).spikes
    Spikes(ticks=array([1, 4]), neurons=array([0, 1]))
    """
    check_ports(circuit)
    machine = compile(circuit, target, seed=seed, threads=threads)
    done = machine.run(
        ticks, spikes=spikes, currents=currents, record=record, watch=watch, progress=progress
    )
    return machine._finished(done)


def run(
    program: Program | Circuit,
    inputs: Mapping[str, ArrayLike] | None = None,
    *,
    target: str | Target = "reference",
    seed: int = 0,
    threads: int = 1,
    ticks: int | None = None,
    record: Record = None,
    progress: Progress | None = None,
) -> Result:
    """Run a program, or a linked circuit, once on values; see `ProgramMachine.run`."""
    if isinstance(program, Program):
        machine = compile(program, target, seed=seed, threads=threads)
    elif isinstance(program, Circuit) and program.outputs:
        machine = ProgramMachine(program, compile(program, target, seed=seed, threads=threads))
    else:
        raise InputError(
            f"run takes a Program or a circuit with outputs, not {program!r:.60}. "
            "Use simulate for a bare circuit."
        )
    return machine.run(inputs, ticks=ticks, record=record, progress=progress)
