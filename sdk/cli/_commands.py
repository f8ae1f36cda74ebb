"""The commands that come with the core: plugins, run, check and compile."""

import sys
from argparse import ArgumentParser, Namespace

from spikeloom.cli._options import add_header_arguments, add_target_arguments, chosen_target
from spikeloom.cli._progress import progress_line
from spikeloom.core import running
from spikeloom.core.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.extensions import Command
from spikeloom.core.registry import installed
from spikeloom.core.spikes import SpikesLike
from spikeloom.files import read_spikes, write_spikes
from spikeloom.files._circuits import load
from spikeloom.plots import picture_format, plot_raster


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


def _circuit_arguments(parser: ArgumentParser, *, running: bool = True) -> None:
    parser.add_argument("circuit", metavar="CIRCUIT", help="a saved circuit")
    add_target_arguments(parser, running=running)
    if running:
        parser.add_argument("--spikes", metavar="IN.csv", help="forced spikes: tick,neuron")
        add_header_arguments(parser)


def _forced(arguments: Namespace, circuit: Circuit) -> SpikesLike | None:
    if arguments.spikes is None:
        return None
    return read_spikes(arguments.spikes, neurons=circuit.neuron_count, header=arguments.header)


def _run_arguments(parser: ArgumentParser) -> None:
    _circuit_arguments(parser)
    parser.add_argument("--ticks", type=int, required=True, metavar="N", help="how many to run")
    parser.add_argument(
        "--all", action="store_true", help="print every neuron's spikes, even if there are outputs"
    )
    parser.add_argument("--plot", metavar="PICTURE", help="also draw a raster (.png, .svg, .pdf)")


def _run(arguments: Namespace) -> None:
    if arguments.plot:
        picture_format(arguments.plot)
    target, circuit = chosen_target(arguments), load(arguments.circuit)
    with progress_line("tick", arguments.ticks) as progress:
        run = running.simulate(
            circuit,
            arguments.ticks,
            spikes=_forced(arguments, circuit),
            record=arguments.all or None,
            target=target,
            seed=arguments.seed,
            threads=arguments.threads,
            progress=progress,
        )
    write_spikes(sys.stdout, *run.spikes)
    print(run.cost, file=sys.stderr)
    if arguments.plot:
        plot_raster(run, arguments.plot, circuit=circuit)


def _check(arguments: Namespace) -> int:
    fit = running.check(load(arguments.circuit), chosen_target(arguments))
    print(fit)
    return 1 if fit.verdict == "unsupported" else 0


def _compile_arguments(parser: ArgumentParser) -> None:
    _circuit_arguments(parser)
    parser.add_argument("--output", required=True, metavar="DIR", help="the folder to write to")
    parser.add_argument("--ticks", type=int, metavar="N", help="prepare a run of this many ticks")


def _compile(arguments: Namespace) -> None:
    if arguments.spikes and arguments.ticks is None:
        raise InputError("--spikes is the input of a run. Give the run's length with --ticks.")
    target, circuit = chosen_target(arguments), load(arguments.circuit)
    spikes = _forced(arguments, circuit)
    machine = running.compile(circuit, target, seed=arguments.seed, threads=arguments.threads)
    for path in machine.export(arguments.output, ticks=arguments.ticks, spikes=spikes):
        print(path)


COMMANDS = [
    Command("plugins", "list what is installed", "spikeloom plugins", lambda _: None, _plugins),
    Command(
        "run",
        "run a circuit and print its spikes as CSV",
        "spikeloom run net.loom --ticks 500 --spikes in.csv",
        _run_arguments,
        _run,
    ),
    Command(
        "check",
        "say whether a target runs a circuit exactly (exit status 1 if not at all)",
        "spikeloom check net.loom --target reference",
        lambda parser: _circuit_arguments(parser, running=False),
        _check,
    ),
    Command(
        "compile",
        "write a target's own files for a circuit",
        "spikeloom compile net.loom --target reference --output build --ticks 500",
        _compile_arguments,
        _compile,
    ),
]
