"""The command `view`."""

import sys
from argparse import ArgumentParser, Namespace
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

import spikeloom as sl
from spikeloom import cli
from spikeloom.files import read_spikes
from spikeloom_workbench._view.writing import view


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a saved circuit")
    parser.add_argument("--output", metavar="FILE.html", help="default: CIRCUIT's name with .html")
    parser.add_argument("--ticks", type=int, metavar="N", help="replay a run of this many ticks")
    parser.add_argument("--spikes", metavar="IN.csv", help="the run's forced spikes: tick,neuron")
    parser.add_argument("--title", help="default: CIRCUIT's name")
    cli.add_header_arguments(parser)
    cli.add_target_arguments(parser)
    cli.add_format_arguments(parser)


def _view(arguments: Namespace) -> None:
    if arguments.spikes is not None and arguments.ticks is None:
        raise sl.InputError("--spikes is the input of a run. Give the run's length with --ticks.")
    target = cli.chosen_target(arguments)
    circuit = sl.load(arguments.circuit, **cli.format_options(arguments))
    source, output, spikes = Path(arguments.circuit), arguments.output, None
    if output is None and (output := Path(f"{source.stem}.html")).exists() and target.leads:
        raise sl.FileError(f"{output} exists. To replace it, give --output {output}.")
    if arguments.spikes is not None:
        count = circuit.neuron_count
        spikes = read_spikes(arguments.spikes, neurons=count, header=arguments.header)
    with ExitStack() as stack:
        progress = stack.enter_context(cli.progress_line("tick", arguments.ticks))
        if not target.leads:  # It must take part in the run, but its page is not wanted.
            output = Path(stack.enter_context(TemporaryDirectory()), Path(output).name)
        notes = view(
            circuit,
            output,
            ticks=arguments.ticks,
            spikes=spikes,
            target=target,
            seed=arguments.seed,
            threads=arguments.threads,
            title=arguments.title or source.name,
            progress=progress,
        )
    for note in notes:
        print(note, file=sys.stderr)
    print(output)


COMMANDS = [
    sl.Command(
        "view",
        "write one HTML file that shows a circuit in 3-D and replays a run",
        "spikeloom view net.loom --output net.html --ticks 500 --spikes in.csv",
        _arguments,
        _view,
    )
]
