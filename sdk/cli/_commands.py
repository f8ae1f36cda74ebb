"""The commands that come with the core: plugins, run, check, compare and compile."""

from argparse import ArgumentParser, Namespace

import numpy as np

from spikeloom.cli._compare import COMPARE
from spikeloom.cli._options import (
    add_circuit_arguments,
    add_format_arguments,
    chosen_target,
    forced_spikes,
    format_options,
)
from spikeloom.cli._run import RUN
from spikeloom.core.extensions import Command
from spikeloom.core.machines import running
from spikeloom.core.registry import installed
from spikeloom.files._circuits import load

_TICKS_AFTER_INPUT = 32


def _plugins(_: Namespace) -> None:
    for plugin in installed().plugins.values():
        print(f"{plugin.name} ({plugin.origin})")
        if plugin.problem:
            print(f"  broken: {plugin.problem}")
        for kind, names in plugin.supplies.items():
            shown = map(_described, names) if kind == "targets" else names
            print(f"  {kind.replace('_', ' ')}: {', '.join(shown)}")


def _described(target: str) -> str:
    try:
        details = installed().targets[target]().details()
    except Exception as error:  # One broken target must not hide the others.
        details = str(error)
    return f"{target} ({details})" if details else target


def _check_arguments(parser: ArgumentParser) -> None:
    add_circuit_arguments(parser, running=False)
    add_format_arguments(parser)


def _check(arguments: Namespace) -> int:
    target = chosen_target(arguments)
    fit = running.check(load(arguments.circuit, **format_options(arguments)), target)
    print(fit)
    return 1 if fit.verdict == "unsupported" else 0


def _compile_arguments(parser: ArgumentParser) -> None:
    add_circuit_arguments(parser)
    parser.add_argument("--output", required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument(
        "--ticks",
        type=int,
        metavar="N",
        help=f"the length of a run; with --spikes, by default {_TICKS_AFTER_INPUT} past the last",
    )
    add_format_arguments(parser)


def _compile(arguments: Namespace) -> None:
    target, circuit = chosen_target(arguments), load(arguments.circuit, **format_options(arguments))
    spikes, ticks = forced_spikes(arguments, circuit), arguments.ticks
    if spikes is not None and ticks is None:
        last_input = int(np.max(spikes[0], initial=0))
        ticks = max(circuit.tick_bound or 0, last_input + _TICKS_AFTER_INPUT)
    machine = running.compile(circuit, target, seed=arguments.seed, threads=arguments.threads)
    for path in machine.export(arguments.output, ticks=ticks, spikes=spikes):
        print(path)


COMMANDS = [
    Command("plugins", "list what is installed", "spikeloom plugins", lambda _: None, _plugins),
    RUN,
    Command(
        "check",
        "say whether a target runs a circuit exactly (exit status 1 if not at all)",
        "spikeloom check net.loom --target reference",
        _check_arguments,
        _check,
    ),
    COMPARE,
    Command(
        "compile",
        "write a target's own files for a circuit",
        "spikeloom compile net.loom --target reference --output build --ticks 500",
        _compile_arguments,
        _compile,
    ),
]
