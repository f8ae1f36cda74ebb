"""The brick checker."""

from collections.abc import Callable, Iterable, Mapping, Sequence, Sized
from contextlib import suppress
from typing import Any

import numpy as np

from spikeloom.core.codings import Alarm, Coding, Raster
from spikeloom.core.errors import InputError
from spikeloom.core.machines import running
from spikeloom.core.machines.program_machine import ProgramMachine, Result
from spikeloom.core.programs.brick import Brick, LocalCircuit, declared_inputs
from spikeloom.core.programs.linker.fitting import fastest_fit
from spikeloom.core.programs.program import Ports, Program
from spikeloom.core.targets.target import Target
from spikeloom.testing._parts import Unchanged

_TICKS_WATCHED_AFTER = 500


def check_brick(
    brick: Brick | Program,
    *codings: Coding,
    target: str | Target = "reference",
    examples: int | Iterable[Sequence[Any]] = 20,
    seed: int = 0,
    tolerance: float = 0.0,
    agree: Callable[[Any, Any], bool] | None = None,
) -> None:
    """Raise AssertionError unless every variant that takes these codings is as it declares.

    Its size must be its layout's. One compiled circuit must give the values of `function` for all
    `examples` (a number of random ones, or tuples of values), also when the inputs come late, and
    its outputs must be silent outside their windows. Values must be within `tolerance`, or else
    pass `agree(got, expected)`.
    """
    brick = brick.as_brick() if isinstance(brick, Program) else brick
    if not isinstance(brick, Brick) or not all(isinstance(each, Coding) for each in codings):
        raise InputError(
            "check_brick takes a brick and its inputs' codings, as objects and not classes: "
            "check_brick(Mine(), Binary(high=7))."
        )
    declared_inputs(brick)
    variants = brick.variants()
    fit = fastest_fit(brick.default_name, variants, codings)  # Raises the reason, if none fits.
    if isinstance(examples, int):
        rng = np.random.default_rng(seed)
        examples = [[coding.sample(rng) for coding in codings] for _ in range(examples)]
    given, names = [_example(codings, each) for each in examples], list(fit.layout.results)
    cases = [(values, _by_name(brick, brick.function(*values), names)) for values in given]
    if not cases:
        raise InputError("check_brick needs at least one example.")
    agree = agree or (lambda got, expected: _within(got, expected, tolerance))
    for number, variant in enumerate(variants, 1):
        if not _fits(variant, codings):
            continue
        name = brick.default_name + (f", variant {number}" if len(variants) > 1 else "")
        _check_size(name, variant, codings)
        for lateness in (0, 5):
            machine = running.compile(_program(variant, codings, lateness), target, seed=seed)
            label = name + (", with late inputs," if lateness else "")
            for values, expected in cases:
                _check_run(label, machine, values, expected, agree)


def _fits(variant: Brick, codings: Sequence[Coding]) -> bool:
    with suppress(InputError):
        fastest_fit(variant.default_name, [variant], codings)
        return True
    return False


def _example(codings: Sequence[Coding], values: Sequence[Any]) -> list[Any]:
    """Return the values as they would be decoded."""
    if not isinstance(values, Sized) or len(values) != len(codings):
        raise InputError(f"An example is a tuple with a value for each input, not {values!r:.60}.")
    pairs = zip(codings, values, strict=True)
    return [np.asarray(each, bool) if isinstance(c, Raster) else each for c, each in pairs]


def _by_name(brick: Brick, expected: Any, names: Sequence[str]) -> Mapping[str, Any]:
    """A function gives several outputs as a dict, or as a tuple in the layout's order."""
    if isinstance(expected, tuple) and len(expected) == len(names) > 1:
        return dict(zip(names, expected, strict=True))
    if not isinstance(expected, Mapping):
        return dict.fromkeys(names, expected)
    if lacking := [name for name in names if name not in expected]:
        raise AssertionError(f"The function of {brick.default_name} gives no {lacking[0]!r}.")
    return expected


def _check_size(name: str, variant: Brick, codings: Sequence[Coding]) -> None:
    fit = fastest_fit(name, [variant], codings)
    circuit = LocalCircuit(dict(zip(variant.inputs, fit.codings, strict=True)))
    stand_ins = circuit.neuron_count
    variant.build(circuit, *circuit.inputs.values())
    declared = fit.layout.neurons, fit.layout.synapses
    built = circuit.neuron_count - stand_ins, circuit.synapse_count
    if built != declared:
        raise AssertionError(f"{name} declares (neurons, synapses) {declared}, but builds {built}.")


def _program(variant: Brick, codings: Sequence[Coding], lateness: int) -> Program:
    program = Program()
    ports = [
        Unchanged(lateness * (1 + index))(program.input(f"input {index}", coding))
        for index, coding in enumerate(codings)
    ]
    results = variant(*ports)
    for port in results if isinstance(results, Ports) else [results]:
        program.output(port._wire.output, port)
    return program


def _check_run(
    name: str,
    machine: ProgramMachine,
    values: Sequence[Any],
    wanted: Mapping[str, Any],
    agree: Callable[[Any, Any], bool],
) -> None:
    outputs = {k: t for k, t in machine.circuit.outputs.items() if not isinstance(t.coding, Alarm)}
    streams = [len(wanted[key]) for key, terminal in outputs.items() if terminal.end is None]
    inputs = dict(zip(machine.circuit.inputs, values, strict=True))
    try:
        result = machine.run(inputs, ticks=max(streams, default=None))
    except InputError as error:
        raise AssertionError(f"{name} fails for {values}: {error}") from error
    for key, terminal in outputs.items():
        got = result[key] if terminal.end is not None else result[key][: len(wanted[key])]
        if not agree(got, wanted[key]):
            _check_windows(name, machine, result)  # A wrong depth is the likelier cause.
            raise AssertionError(f"{name} gives {key} = {got} for {values}, not {wanted[key]}.")
    _check_windows(name, machine, result)


def _check_windows(name: str, machine: ProgramMachine, result: Result) -> None:
    left = (machine.circuit.tick_bound or 0) - machine.machine.tick
    later = machine.machine.run(min(max(left, 0) + 20, _TICKS_WATCHED_AFTER)).spikes
    ticks, neurons = (np.concatenate(pair) for pair in zip(result.spikes, later, strict=True))
    for key, terminal in machine.circuit.outputs.items():
        own = ticks[np.isin(neurons, terminal.neurons)]
        stray = own[(own < terminal.start) | (own >= (terminal.end or np.inf))]
        if stray.size:
            raise AssertionError(
                f"{name} fires {key} on tick {stray[0]}, outside its window from tick "
                f"{terminal.start} to before {terminal.end}. Mend its depth or its circuit."
            )


def _within(got: Any, expected: Any, tolerance: float) -> bool:
    if np.shape(got) != np.shape(expected) or not tolerance:
        return np.array_equal(got, expected)
    return np.allclose(np.asarray(got, float), np.asarray(expected, float), 0, tolerance)
