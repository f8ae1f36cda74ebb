"""The command `truenorth`, with its actions `simulate` and `map`."""

import sys
from argparse import ArgumentParser, Namespace
from pathlib import Path
from typing import cast

import spikeloom as sl
from spikeloom import cli
from spikeloom.arguments import whole_number
from spikeloom.display import counted
from spikeloom.files import write_table
from spikeloom_truenorth._compiler.compilation import CORELET_COLUMNS, Compilation
from spikeloom_truenorth._pictures.cores import plot_chip, plot_core
from spikeloom_truenorth._pictures.passes import plot_corelets, plot_shadow
from spikeloom_truenorth._ranc.reading import read_ranc
from spikeloom_truenorth._target.target import TrueNorth


def _simulate_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("input", metavar="INPUT.json", help="the cores and packets; may be .gz")
    parser.add_argument("config", metavar="CONFIG.json", help="the grid and the sizes")
    parser.add_argument("--ticks", type=int, required=True, metavar="N", help="a line for each")


def _simulate(arguments: Namespace) -> None:
    with cli.progress_line("core") as progress:
        network = read_ranc(arguments.input, arguments.config, progress=progress)
    with cli.progress_line("tick", arguments.ticks) as progress:
        sys.stdout.writelines(network.lines(arguments.ticks, progress=progress))


def _map_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a saved circuit or a description")
    parser.add_argument(
        "--option",
        action="append",
        default=[],
        metavar="NAME=VALUE",
        help="bin_width, weight_bits or chips; may be repeated",
    )
    parser.add_argument("--output", metavar="DIR", help="write shadow.loom and pictures there")
    parser.add_argument(
        "--core", type=int, nargs="+", metavar="N", help="the crossbars to draw; default: 0"
    )
    parser.set_defaults(target=TrueNorth.name)
    cli.add_format_arguments(parser)


def _map(arguments: Namespace) -> None:
    if arguments.core and not arguments.output:
        raise sl.InputError("--core chooses pictures. Say where they go with --output DIR.")
    target = cast(TrueNorth, cli.chosen_target(arguments))
    compilation = target.map(sl.load(arguments.circuit, **cli.format_options(arguments)))
    chip, (neurons, axons) = compilation.chip, compilation.fill
    if arguments.output:
        cores = [whole_number(core, "--core", 0, len(chip) - 1) for core in arguments.core or [0]]
        _write_passes(compilation, Path(arguments.output), cores)
    write_table(sys.stdout, CORELET_COLUMNS, compilation._corelet_rows())
    print(
        f"{compilation.fit}\n{counted(len(chip), 'core')} on {counted(chip.chips, 'chip')}, with "
        f"{neurons:.0%} of their neurons and {axons:.0%} of their axons in use; "
        f"{counted(compilation.shadow.frame, 'chip tick')} a tick",
        file=sys.stderr,
    )


def _write_passes(compilation: Compilation, folder: Path, cores: list[int]) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise sl.FileError(f"Cannot make the folder {folder}: {error.strerror}.") from None
    sl.save(compilation.shadow.circuit, folder / "shadow.loom")
    plot_shadow(compilation, folder / "shadow.png")
    plot_corelets(compilation, folder / "corelets.png")
    plot_chip(compilation, folder / "chip.png")
    for core in cores:
        plot_core(compilation, folder / f"core-{core}.png", core=core)


_ACTIONS = [
    sl.Command(
        "simulate",
        "run RANC's files on the model of the chip, and print RANC's output",
        "spikeloom truenorth simulate input.json config.json --ticks 100",
        _simulate_arguments,
        _simulate,
    ),
    sl.Command(
        "map",
        "compile a circuit, list its corelets as CSV, and draw each pass",
        "spikeloom truenorth map net.loom --option bin_width=2 --output passes",
        _map_arguments,
        _map,
    ),
]


def _arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    for action in _ACTIONS:
        epilog = f"example:\n  {action.example}"
        own = actions.add_parser(
            action.name, help=action.summary, description=action.summary, epilog=epilog
        )
        action.add_arguments(own)
        own.set_defaults(action=action.run)


COMMAND = sl.Command(
    "truenorth",
    "run RANC's files on a model of the TrueNorth chip, or map a circuit onto it",
    _ACTIONS[0].example,
    _arguments,
    lambda arguments: arguments.action(arguments),
)
