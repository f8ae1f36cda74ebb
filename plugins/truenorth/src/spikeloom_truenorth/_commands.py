"""The command `truenorth`."""

import sys
from argparse import ArgumentParser, Namespace

import spikeloom as sl
from spikeloom import cli
from spikeloom_truenorth._ranc.reading import read_ranc

_SIMULATE_EXAMPLE = "spikeloom truenorth simulate input.json config.json --ticks 100"


def _arguments(parser: ArgumentParser) -> None:
    actions = parser.add_subparsers(metavar="ACTION", required=True)
    summary = "run RANC's files on the model of the chip, and print RANC's output"
    simulate = actions.add_parser(
        "simulate", help=summary, description=summary, epilog=f"example:\n  {_SIMULATE_EXAMPLE}"
    )
    simulate.add_argument("input", metavar="INPUT.json", help="the cores and packets; may be .gz")
    simulate.add_argument("config", metavar="CONFIG.json", help="the grid and the sizes")
    simulate.add_argument("--ticks", type=int, required=True, metavar="N", help="a line for each")
    simulate.set_defaults(action=_simulate)


def _simulate(arguments: Namespace) -> None:
    network = read_ranc(arguments.input, arguments.config)
    with cli.progress_line("tick", arguments.ticks) as progress:
        sys.stdout.writelines(network.lines(arguments.ticks, progress))


COMMAND = sl.Command(
    "truenorth",
    "run RANC's files on a model of the TrueNorth chip",
    _SIMULATE_EXAMPLE,
    _arguments,
    lambda arguments: arguments.action(arguments),
)
