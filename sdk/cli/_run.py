"""The command `run`."""

import os
import re
import sys
from argparse import ArgumentParser, Namespace

import numpy as np

from spikeloom.cli._options import (
    add_circuit_arguments,
    add_format_arguments,
    chosen_target,
    forced_spikes,
    format_options,
)
from spikeloom.cli._progress import progress_line
from spikeloom.core.circuits.choosing import chosen_neurons
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.errors import InputError
from spikeloom.core.extensions import Command
from spikeloom.core.machines import running
from spikeloom.core.support.arguments import Ints, neuron_ids
from spikeloom.core.support.disk import require_writable
from spikeloom.core.targets.watching import Watch
from spikeloom.files import write_spikes, write_traces
from spikeloom.files._circuits import load, save, writable_format
from spikeloom.files._snapshots import load_snapshot
from spikeloom.plots import picture_format, plot_raster

_MAY_REPLACE = {"--learned": "CIRCUIT", "--snapshot": "--resume"}


def _arguments(parser: ArgumentParser) -> None:
    add_circuit_arguments(parser)
    parser.add_argument("--ticks", type=int, required=True, metavar="N", help="how many to run")
    parser.add_argument(
        "--all", action="store_true", help="print every neuron's spikes, even if there are outputs"
    )
    parser.add_argument("--plot", metavar="PICTURE", help="also draw a raster (.png, .svg, .pdf)")
    parser.add_argument("--learned", metavar="FILE", help="save the circuit with its new weights")
    parser.add_argument("--snapshot", metavar="FILE", help="save the whole state after the run")
    parser.add_argument("--resume", metavar="FILE", help="go on from such a snapshot")
    watching = parser.add_argument_group("sampling potentials and weights")
    watching.add_argument("--traces", metavar="OUT.csv", help="where to write the samples")
    watching.add_argument(
        "--potentials", nargs="+", default=[], metavar="NEURONS", help="as in 3 10-19 hidden"
    )
    watching.add_argument("--weights", action="store_true", help="of all synapses that learn")
    watching.add_argument("--every", type=int, default=1, metavar="N", help="ticks; default: 1")
    add_format_arguments(parser)


def _run(arguments: Namespace) -> None:
    target = chosen_target(arguments)
    if target.leads:
        _check_outputs(arguments)
    circuit = load(arguments.circuit, lazy=True, **format_options(arguments))
    spikes, watch = forced_spikes(arguments, circuit), _watch(arguments, circuit)
    machine = running.compile(circuit, target, seed=arguments.seed, threads=arguments.threads)
    if arguments.learned:
        machine._require("learning")
    if arguments.snapshot:
        machine._require("snapshots")
    if arguments.resume:
        machine.restore(load_snapshot(arguments.resume))
    with progress_line("tick", machine.tick + arguments.ticks) as progress:
        record = arguments.all or None
        run = machine.run(
            arguments.ticks, spikes=spikes, record=record, watch=watch, progress=progress
        )
    snapshot = machine.snapshot() if arguments.snapshot else None
    learned = machine.learned_circuit() if arguments.learned else None
    if not target.leads:
        return
    # Files first, since a reader that closes the pipe ends the command.
    if snapshot:
        save(snapshot, arguments.snapshot)
    else:
        machine._finished(run)
    if learned:
        save(learned, arguments.learned)
    if run.traces:
        write_traces(arguments.traces, run.traces)
    if arguments.plot:
        plot_raster(run, arguments.plot, circuit=circuit)
    write_spikes(sys.stdout, *run.spikes)
    print(run.cost, file=sys.stderr)


def _check_outputs(arguments: Namespace) -> None:
    """Refuse, before a long run, a result that could not be saved or would destroy another file."""
    if arguments.plot:
        picture_format(arguments.plot)
    if arguments.learned:
        writable_format(arguments.learned)
    inputs = {"CIRCUIT": arguments.circuit, "--spikes": arguments.spikes}
    inputs["--resume"] = arguments.resume
    uses = {os.path.realpath(path): flag for flag, path in inputs.items() if path}
    for name in ("plot", "learned", "snapshot", "traces"):
        if path := getattr(arguments, name):
            require_writable(path)
            flag, real = f"--{name}", os.path.realpath(path)
            if real in uses and uses[real] != _MAY_REPLACE.get(flag):
                raise InputError(
                    f"{flag} would replace {path}, the file of {uses[real]}. Choose another name."
                )
            uses[real] = flag


def _watch(arguments: Namespace, circuit: Circuit) -> Watch | None:
    if bool(arguments.traces) != bool(arguments.potentials or arguments.weights):
        raise InputError("--traces OUT.csv goes with --potentials or --weights. Give both.")
    if not arguments.traces:
        return None
    neurons = [_neurons(word, circuit) for word in arguments.potentials]
    potentials = np.concatenate(neurons) if neurons else False
    return Watch(potentials=potentials, weights=arguments.weights, every=arguments.every)


def _neurons(word: str, circuit: Circuit) -> Ints:
    if not re.fullmatch(r"[0-9]{1,18}(-[0-9]{1,18})?", word):
        return chosen_neurons(circuit, word, "--potentials")
    ends = neuron_ids(list(map(int, word.split("-"))), "--potentials", circuit.neuron_count)
    return np.arange(ends.min(), ends.max() + 1)


RUN = Command(
    "run",
    "run a circuit and print its spikes as CSV",
    "spikeloom run net.loom --ticks 500 --spikes in.csv",
    _arguments,
    _run,
)
