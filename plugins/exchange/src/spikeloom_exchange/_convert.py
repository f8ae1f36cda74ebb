"""The command `convert`."""

import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from pathlib import Path

import spikeloom as sl
from spikeloom import cli
from spikeloom.display import counted
from spikeloom.files import format_of, require_writable

_SUMMING = ("nir", "onnx", "pynn", "fugu")
_GRID = 2.0**20  # Sums of multiples of one over this are exact in any order.


def _arguments(parser: ArgumentParser) -> None:
    parser.add_argument("source", metavar="IN", help=f"ending in {_suffixes('load')}")
    parser.add_argument("result", metavar="OUT", help=f"ending in {_suffixes('save')}")
    cli.add_format_arguments(parser, saving=True)


def _convert(arguments: Namespace) -> None:
    source, result = arguments.source, arguments.result
    reader, writer = format_of(source), format_of(result)
    if writer.save is None or not result.lower().endswith(writer.suffixes):
        raise sl.FileError(f"No format writes {result}. End its name in {_suffixes('save')}.")
    require_writable(result)
    if Path(result).exists() and Path(source).exists() and Path(result).samefile(source):
        raise sl.FileError(f"{result} is the file to convert. Give the result another name.")
    options = cli.format_options(arguments)
    for name in options.keys() - reader.load_options.keys() - writer.save_options.keys():
        raise sl.InputError(
            f"--{name} is no option for reading {reader.name} or writing {writer.name}. Remove it."
        )
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", sl.SpikeloomWarning)
        circuit = sl.load(source, **{k: v for k, v in options.items() if k in reader.load_options})
        sl.save(circuit, result, **{k: v for k, v in options.items() if k in writer.save_options})
    losses = [
        str(each.message) for each in caught if issubclass(each.category, sl.SpikeloomWarning)
    ]
    losses += [*_on_reading(circuit, reader.name), *_on_writing(circuit, writer.name)]
    sizes = counted(circuit.neuron_count, "neuron"), counted(circuit.synapse_count, "synapse")
    print(f"{result}: {', '.join(sizes)}")
    print("\n".join(f"- {loss}" for loss in dict.fromkeys(losses)) or "Nothing is lost.")


def _on_reading(circuit: sl.Circuit, name: str) -> Iterator[str]:
    if name == "nir":
        yield "Seconds become ticks, and the maps between two neuron nodes one set of synapses."
    if name in ("nir", "onnx"):
        for label, port in circuit.outputs.items():
            if port.start:
                yield f"Synapses take time, so the output {label!r} starts on tick {port.start}."


def _on_writing(circuit: sl.Circuit, name: str) -> Iterator[str]:
    """What is the format's nature, and so not worth a warning each time that one is saved."""
    neurons = circuit.neurons
    parts = {
        "ports' codings": bool(circuit.inputs or circuit.outputs),
        "bricks": any(neurons.brick.used()),
        "names": neurons.names is not None,
        "positions": neurons.positions is not None,
    }
    listed = ", ".join(part for part, present in parts.items() if present)
    if name in ("nir", "onnx") and listed:
        yield f"These are kept only in metadata, which other tools ignore: {listed}."
    if name == "pynn":
        if listed:
            yield f"PyNN's network has no place for these: {listed}."
        yield "The script cannot be read back. Backends that compute in fixed point may differ."
    if name in _SUMMING and (circuit.synapses.weight * _GRID % 1).any():
        yield (
            "The order in which weights are added is not kept, so a sum within rounding of a "
            "threshold may fall on its other side."
        )


def _suffixes(work: str) -> str:
    formats = sl.installed().file_formats.values()
    return ", ".join(suffix for kind in formats if getattr(kind, work) for suffix in kind.suffixes)


CONVERT = sl.Command(
    "convert",
    "write a circuit in another format, and say what is lost",
    "spikeloom convert trained.nir net.loom --dt 1e-4",
    _arguments,
    _convert,
)
