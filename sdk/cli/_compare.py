"""The command `compare`."""

import sys
from argparse import ArgumentParser, Namespace

from spikeloom.cli._options import (
    add_format_arguments,
    add_input_arguments,
    add_seed_arguments,
    assignments,
    forced_spikes,
    format_options,
    silence_unless_leading,
)
from spikeloom.cli._progress import progress_line
from spikeloom.comparing._trials import compare
from spikeloom.core.errors import InputError
from spikeloom.core.extensions import Command
from spikeloom.core.registry import installed
from spikeloom.core.support.disk import require_writable
from spikeloom.core.targets.target import Target, target
from spikeloom.files import write_table
from spikeloom.files._circuits import load
from spikeloom.plots import picture_format

_TICKS = 100


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a saved circuit or a description")
    parser.add_argument(
        "--ticks", type=int, metavar="N", help=f"default: the circuit's own bound, or {_TICKS}"
    )
    add_input_arguments(parser)
    parser.add_argument(
        "--input",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="for a linked program, in the place of --spikes: as x=[3,1,2]; may be repeated",
    )
    parser.add_argument(
        "--target", action="append", help="may be repeated; default: all that are installed"
    )
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="TARGET.NAME=VALUE",
        help="an option of a target; with one --target, NAME=VALUE will do",
    )
    add_seed_arguments(parser)
    parser.add_argument("--plot", metavar="PICTURE", help="also draw a chart (.png, .svg, .pdf)")
    parser.add_argument("--csv", action="store_true", help="print CSV, with a row for each target")
    add_format_arguments(parser)


def _compare(arguments: Namespace) -> None:
    targets = _targets(arguments)
    plot = silence_unless_leading(targets or installed().targets) and arguments.plot
    if plot:
        picture_format(arguments.plot)
        require_writable(arguments.plot)
    circuit = load(arguments.circuit, **format_options(arguments))
    inputs, ticks = assignments(arguments.input, "--input") or None, arguments.ticks
    if ticks is None and inputs is None and circuit.tick_bound is None:
        ticks = _TICKS
    with progress_line("target") as progress:
        table = compare(
            circuit,
            inputs,
            ticks=ticks,
            spikes=forced_spikes(arguments, circuit),
            targets=targets,
            seed=arguments.seed,
            threads=arguments.threads,
            progress=progress,
        )
    if plot:
        table.plot(arguments.plot, title=arguments.circuit)
    if arguments.csv:
        records = table.records()
        write_table(sys.stdout, records[0], (record.values() for record in records))
        print(*table._remarks(), sep="\n", file=sys.stderr)
    else:
        print(table)


def _targets(arguments: Namespace) -> list[Target] | None:
    if not arguments.target and not arguments.option:
        return None
    options: dict[str, dict[str, object]] = {n: {} for n in arguments.target or installed().targets}
    for key, value in assignments(arguments.option, "--option").items():
        owner, _, name = key.rpartition(".")
        if not owner and len(options) == 1:
            owner = next(iter(options))
        if owner not in options:
            raise InputError(
                f"--option {key} names none of {', '.join(options)}. Write TARGET.NAME=VALUE."
            )
        options[owner][name.replace("-", "_")] = value
    return [target(name, **own) for name, own in options.items()]


COMPARE = Command(
    "compare",
    "run a circuit on every target, and print their verdicts, agreement and costs",
    "spikeloom compare net.loom --ticks 500 --spikes in.csv --plot targets.png",
    _arguments,
    _compare,
)
