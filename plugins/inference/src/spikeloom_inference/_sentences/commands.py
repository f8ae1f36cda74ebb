"""The commands `learn` and `complete`."""

import os
import sys
from argparse import ArgumentParser, Namespace
from contextlib import closing

import spikeloom as sl
from spikeloom import cli
from spikeloom.arguments import whole_number
from spikeloom.files import read_text, require_writable
from spikeloom.plots import picture_format
from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.recall.chooser import METHODS, NEURONS, Chooser, Task
from spikeloom_inference._sentences.recall.network import SWEEPS
from spikeloom_inference._sentences.text.words import without_colours

_BYTES_A_CHARACTER = 100
_ENCODING = "default: UTF-8, UTF-16 or Windows-1252, as the file shows"


def _learn_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("books", nargs="+", metavar="BOOK", help="plain or gzipped text")
    parser.add_argument("--output", required=True, metavar="KNOWLEDGE", help="the file to write")
    parser.add_argument("--encoding", help=_ENCODING)
    parser.add_argument("--seed", type=int, default=0, help="default: 0")


def _learn(arguments: Namespace) -> None:
    _check_output(arguments.output, arguments.books)
    with cli.progress_line("step", 100) as progress:
        knowledge = Knowledge.learn(
            arguments.books, encoding=arguments.encoding, seed=arguments.seed, progress=progress
        )
    knowledge.save(arguments.output)
    print(f"{arguments.output}: {repr(knowledge).strip('<>')}", file=sys.stderr)


def _check_output(path: str, inputs: list[str]) -> None:
    """Refuse now what would otherwise fail after all the work, or destroy an input."""
    require_writable(path)
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise sl.FileError(f"{path} is also an input, and would be lost. Name another file.")


def _complete_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sentences", metavar="SENTENCES.txt", help="lines such as: {he,ho} soon {found,round} it")
    add("--knowledge", required=True, help="a file from 'spikeloom learn'")
    add("--method", choices=METHODS, default="spiking", help="default: spiking")
    add("--neuron", choices=NEURONS, help="default: whichever suits the target")
    add("--sweeps", type=int, default=SWEEPS, help="how long to count spikes; default: %(default)s")
    add("--no-links", action="store_true", help="cut the links between lexicons, as a control")
    add("--encoding", help=_ENCODING)
    add("--plot", metavar="PICTURE", help="draw the spikes of the first doubtful clause")
    add("--plot-windows", metavar="PICTURE", help="draw its closest contest, window by window")
    cli.add_target_arguments(parser)


def _complete(arguments: Namespace) -> None:
    target, threads = cli.chosen_target(arguments), whole_number(arguments.threads, "--threads", 1)
    tasks = _read_sentences(arguments.sentences, arguments.encoding)
    drawn = next((task for task in tasks if task.clauses), None)
    for picture in filter(None, (arguments.plot, arguments.plot_windows)):
        picture_format(picture)
        _check_output(picture, [arguments.sentences, arguments.knowledge])
        if arguments.method != "spiking" or drawn is None:
            raise sl.InputError(
                f"There are no spikes to draw in {picture}. That takes a word with several "
                "candidates, and the method 'spiking'."
            )
    options = arguments.method, arguments.neuron, arguments.sweeps, not arguments.no_links
    chooser = Chooser(Knowledge.load(arguments.knowledge), *options, target, arguments.seed)
    costs = []
    with (
        closing(chooser.each(tasks, threads)) as results,
        cli.progress_line("line", len(tasks)) as progress,
    ):
        for index, (completion, cost) in enumerate(results):
            print(completion)
            costs.append(cost)
            if tasks[index] is drawn and arguments.plot and target.leads:
                completion.plot_raster(arguments.plot)
            if tasks[index] is drawn and arguments.plot_windows and target.leads:
                completion.plot_window_counts(arguments.plot_windows)
            progress(index + 1)
    if (total := sl.Cost.total(costs, idle=chooser.idle)).ticks:
        networks = sum(len(task.clauses) for task in tasks)
        print(f"{networks:,} networks in turn: " * (networks > 1) + str(total), file=sys.stderr)


def _read_sentences(name: str, encoding: str | None) -> list[Task]:
    """Check every line before any is worked on."""
    text = without_colours(read_text(name, encoding))
    sl.require_memory(_BYTES_A_CHARACTER * len(text), f"Reading {name}", "Split the file.")
    lines = text.removesuffix("\n").split("\n") if text else []
    return [Task.of(line, f"{name}, line {number}") for number, line in enumerate(lines, 1)]


COMMANDS = [
    sl.Command(
        "learn",
        "learn words and their links from books",
        "spikeloom learn books/*.txt --output english",
        _learn_arguments,
        _learn,
    ),
    sl.Command(
        "complete",
        "choose the right words among candidates",
        "spikeloom complete sentences.txt --knowledge english",
        _complete_arguments,
        _complete,
    ),
]
