"""The command `read`."""

from __future__ import annotations

import os
import sys
import warnings
from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING

import spikeloom as sl
import spikeloom_reader
from spikeloom import cli
from spikeloom.files import require_writable
from spikeloom.plots import picture_format
from spikeloom_cluster import Plan, rank, write_configurations

if TYPE_CHECKING:
    from spikeloom_reader import Page, Reader

_MISTAKE = 2


def _add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "pages",
        nargs="+",
        metavar="PAGE",
        help="a PNG, JPEG or TIFF file, of up to 64 megapixels a page",
    )
    add("--knowledge", required=True, help="a file from 'spikeloom learn'")
    add("--method", choices=("spiking", "recall"), default="spiking", help="default: spiking")
    add(
        "--resolution",
        type=int,
        choices=(15, 22, 30),
        default=22,
        help="of a character; default: 22",
    )
    add(
        "--font",
        action="append",
        default=[],
        metavar="FILE",
        help="a font to learn as well; may be repeated",
    )
    add("--plot", metavar="PICTURE", help="draw the first page with its corrected words marked")
    add("--plot-stages", metavar="PICTURE", help="draw each stage's work on the first page")
    add(
        "--profile",
        metavar="STAGES.csv",
        help="measure the stages for 'spikeloom map', in place of printing the text",
    )
    add("--plan", metavar="PLAN.json", help="run as 'spikeloom map' planned, under mpiexec")
    cli.add_target_arguments(parser, running=False)
    add("--seed", type=int, default=0, help="for random neurons; default: 0")


def _read(arguments: Namespace) -> int:
    messages = sys.stderr
    if arguments.plan:  # A mistake that every rank meets is told once.
        cli.silence_unless_leading(["mpi"])
    target = cli.chosen_target(arguments)
    if not arguments.plan and rank() > 0 and target.leads:  # This rank would only repeat the work.
        return 0
    _check_outputs(arguments)
    warnings.filterwarnings("ignore", module="PIL")  # Of odd metadata, and of sizes that we check.
    plan = Plan.load(arguments.plan) if arguments.plan else None
    if plan and target.name == "mpi":
        raise sl.InputError("--plan already shares out the ranks. Leave out --target mpi.")
    reader = spikeloom_reader.Reader(
        arguments.knowledge,
        resolution=arguments.resolution,
        fonts=arguments.font,
        method=arguments.method,
        target=target,
        seed=arguments.seed,
    )
    if arguments.profile:
        configurations = reader.profile(arguments.pages)
        if target.leads:
            write_configurations(configurations, arguments.profile)
        return 0
    if plan:
        sys.stderr = messages  # The rank that learns the characters shows its progress.
    status, printed, total = 0, False, None
    with cli.progress_line("page") as progress:
        for done, page in enumerate(reader.stream(arguments.pages, plan=plan), 1):
            if page.error:
                print(f"error: {page.error}", file=sys.stderr)
                status = _MISTAKE
            if page.words:
                print("\n" * printed + page.text, flush=True)
                printed = True
            if page.cost:
                total = sl.Cost.total([total, page.cost]) if total else page.cost
            if done == 1:
                _draw(reader, page, arguments, target.leads)
            progress(done)
    if total and total.ticks:
        print(total, file=sys.stderr)
    return status


def _check_outputs(arguments: Namespace) -> None:
    """Refuse now what would otherwise fail after the work, or destroy an input."""
    pictures = list(filter(None, (arguments.plot, arguments.plot_stages)))
    if arguments.profile and (pictures or arguments.plan):
        raise sl.InputError("--profile only measures. Leave out --plan and the pictures.")
    taken = set(map(os.path.realpath, (*arguments.pages, *arguments.font, arguments.knowledge)))
    for path in filter(None, (*pictures, arguments.profile)):
        require_writable(path)
        if os.path.realpath(path) in taken:
            raise sl.FileError(f"{path} is named twice, and would be lost. Name another file.")
        taken.add(os.path.realpath(path))
    for picture in pictures:
        picture_format(picture)


def _draw(reader: Reader, page: Page, arguments: Namespace, leads: bool) -> None:
    if page.error:
        if arguments.plot or arguments.plot_stages:
            sl.warn("No picture is drawn, since the first page was refused.")
        return
    if arguments.plot and leads:
        spikeloom_reader.plot_page(page, arguments.pages[0], arguments.plot)
    if arguments.plot_stages:  # It reads the page again, in which all of a target's ranks join.
        reader.plot_stages(arguments.pages[0], arguments.plot_stages if leads else None)


READ = sl.Command(
    "read",
    "read the text of page images",
    "spikeloom read scan.png book.tif --knowledge english",
    _add_arguments,
    _read,
)
