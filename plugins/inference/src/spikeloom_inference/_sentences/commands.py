"""The commands `learn` and `complete`."""

import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import spikeloom as sl
from spikeloom import cli
from spikeloom.files import read_text
from spikeloom.plots import picture_format
from spikeloom_inference._competition.arguments import whole
from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.recall.complete import METHODS, NEURONS, complete
from spikeloom_inference._sentences.recall.completion import Completion
from spikeloom_inference._sentences.recall.costs import total_cost
from spikeloom_inference._sentences.recall.lexicons import doubtful_clauses
from spikeloom_inference._sentences.recall.network import SWEEPS
from spikeloom_inference._sentences.text.lines import parse

_ENCODING = "default: UTF-8, UTF-16 or Windows-1252, as the file shows"
_MOST_THREADS = 256


def _learn_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("books", nargs="+", metavar="BOOK", help="plain or gzipped text")
    parser.add_argument("--output", required=True, metavar="KNOWLEDGE", help="the file to write")
    parser.add_argument("--encoding", help=_ENCODING)
    parser.add_argument("--seed", type=int, default=0, help="default: 0")


def _learn(arguments: Namespace) -> None:
    _check_output(Path(arguments.output), arguments.books)
    with cli.progress_line("step", 1000) as progress:
        knowledge = Knowledge.learn(
            arguments.books,
            encoding=arguments.encoding,
            seed=arguments.seed,
            progress=lambda done: progress(round(1000 * done)),
        )
    knowledge.save(arguments.output)
    print(f"{arguments.output}: {repr(knowledge).strip('<>')}", file=sys.stderr)


def _check_output(path: Path, inputs: list[str]) -> None:
    """Refuse now what would otherwise fail after all the work, or destroy an input."""
    folder = Path(os.path.realpath(path)).parent
    if path.is_dir() or not folder.is_dir() or not os.access(folder, os.W_OK):
        raise sl.FileError(f"Cannot write {path}. Name a file in a folder that can be written to.")
    if os.path.realpath(path) in map(os.path.realpath, inputs):
        raise sl.FileError(f"{path} is also an input, and would be lost. Name another file.")


def _complete_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("sentences", metavar="SENTENCES.txt", help="lines such as: {he,ho} soon {found,round} it")
    add("--knowledge", required=True, help="a file from 'spikeloom learn'")
    add("--method", choices=METHODS, default="spiking", help="default: spiking")
    add("--neuron", choices=NEURONS, help="default: whichever suits the target")
    add("--sweeps", type=int, default=SWEEPS, help="how long to count spikes; default: %(default)s")
    add("--encoding", help=_ENCODING)
    add("--plot", metavar="PICTURE", help="draw the spikes of the first doubtful clause")
    add("--plot-windows", metavar="PICTURE", help="draw its closest contest, window by window")
    cli.add_target_arguments(parser)


def _complete(arguments: Namespace) -> None:
    target, threads = cli.chosen_target(arguments), whole(arguments.threads, "--threads")
    lines, doubtful = _read_sentences(arguments.sentences, arguments.encoding)
    for picture in filter(None, (arguments.plot, arguments.plot_windows)):
        picture_format(picture)
        _check_output(Path(picture), [arguments.sentences, arguments.knowledge])
        if arguments.method != "spiking" or doubtful is None:
            raise sl.InputError(
                f"There are no spikes to draw in {picture}. That takes a word with several "
                "candidates, and the method 'spiking'."
            )
    knowledge = Knowledge.load(arguments.knowledge)
    options = {name: getattr(arguments, name) for name in ("method", "neuron", "sweeps", "seed")}

    def work(index: int) -> tuple[Completion, sl.Cost]:
        try:
            done = complete(lines[index], knowledge, target=target, return_cost=True, **options)
        except (sl.CapacityError, sl.UnsupportedError) as error:
            raise type(error)(f"{arguments.sentences}, line {index + 1}: {error}") from None
        return done[0], done[1]

    total, pool = total_cost(target.name, []), ThreadPoolExecutor(min(threads, _MOST_THREADS))
    try:
        with _one_approximation(), cli.progress_line("line", len(lines)) as progress:
            results = (pool.map if threads > 1 else map)(work, range(len(lines)))
            for index, (completion, cost) in enumerate(results):
                print(completion)
                total = total_cost(target.name, [total, cost])
                if index == doubtful and arguments.plot:
                    completion.plot_raster(arguments.plot)
                if index == doubtful and arguments.plot_windows:
                    completion.plot_windows(arguments.plot_windows)
                progress(index + 1)
    finally:
        pool.shutdown(cancel_futures=True)
    if total.ticks:
        print(total, file=sys.stderr)


def _read_sentences(name: str, encoding: str | None) -> tuple[list[str], int | None]:
    """Return the lines, all checked before any is worked on, and the first with a choice."""
    text = read_text(name, encoding)
    lines = text.removesuffix("\n").split("\n") if text else []
    doubtful = None
    for index, line in enumerate(lines):
        where = f"{name}, line {index + 1}"
        if doubtful_clauses(parse(line, where), where) and doubtful is None:
            doubtful = index
    return lines, doubtful


@contextmanager
def _one_approximation() -> Iterator[None]:
    """Show only the first such warning, since hardware would give one for every clause."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def show_once(message: Warning | str, category: type[Warning], *rest: Any) -> None:
            show(message, category, *rest)
            if category is sl.ApproximationWarning:
                warnings.simplefilter("ignore", category)

        warnings.showwarning = show_once  # type: ignore[assignment]
        yield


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
