"""The commands `coders` and `recode`. What they run is imported only then, since it is slow to."""

from argparse import ArgumentParser, Namespace
from importlib import import_module
from pathlib import Path

import spikeloom as sl
from spikeloom.arguments import (
    whole_number,
)
from spikeloom_memristor._coders.dictionary import MOST_ATOMS

_CODERS = ("lca", "slca", "sslca", "inhibited")
_EXPERIMENTS = {  # Each is a module beside this one.
    "training": "atoms, reconstructions, error and activity, power and score",
    "faults": "error against levels, write variation and wire resistance",
    "rates": "ADADELTA beside other learning rates",
    "circuit": "the SSLCA's design curves, pulses and voltages",
}


def _coders_arguments(parser: ArgumentParser) -> None:
    listing = "; ".join(f"{name}: {text}" for name, text in _EXPERIMENTS.items())
    parser.add_argument("experiment", choices=_EXPERIMENTS, type=str.lower, help=listing)
    parser.add_argument(
        "data",
        nargs="+",
        type=Path,
        metavar="DATA",
        help="photographs, an .npz file of 'train' and 'test', or a folder of MNIST's files",
    )
    parser.add_argument(
        "--output",
        required=True,
        type=Path,
        metavar="DIR",
        help="for pictures, and for finished runs, which the same command reuses",
    )
    parser.add_argument(
        "--coders",
        nargs="+",
        choices=_CODERS,
        type=str.lower,
        default=_CODERS[:3],
        help="default: all but the inhibited SSLCA",
    )
    parser.add_argument("--atoms", type=int, default=50, help="default: 50")
    parser.add_argument("--seeds", type=int, default=5, help="how many runs to average; default: 5")
    parser.add_argument(
        "--samples", type=int, default=50_000, help="the most to train on; default: 50000"
    )


def _coders(arguments: Namespace) -> None:
    from spikeloom_memristor._experiments.datasets import read_samples
    from spikeloom_memristor._experiments.study import Study, make_folder

    seeds, folder = range(whole_number(arguments.seeds, "--seeds", 1, 1000)), arguments.output
    atoms = whole_number(arguments.atoms, "--atoms", 1, MOST_ATOMS)
    samples = read_samples(arguments.data, whole_number(arguments.samples, "--samples", 1, 10**9))
    make_folder(folder)
    study = Study(samples, list(dict.fromkeys(arguments.coders)), atoms, seeds, folder)
    import_module(f"spikeloom_memristor._experiments.{arguments.experiment}").run(study)


def _recode_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("photograph", type=Path, metavar="PHOTOGRAPH")
    parser.add_argument(
        "--output", required=True, type=Path, metavar="PICTURE", help="the rebuilt photograph"
    )
    parser.add_argument(
        "--plot", type=Path, metavar="PICTURE", help="both side by side, with the atoms"
    )
    parser.add_argument(
        "--coder", choices=_CODERS, type=str.lower, default="lca", help="default: lca"
    )
    parser.add_argument("--atoms", type=int, default=50, help="default: 50")
    parser.add_argument("--patch", type=int, default=8, help="pixels a side; default: 8")
    parser.add_argument("--seed", type=int, default=0, help="default: 0")


def _recode(arguments: Namespace) -> None:
    from spikeloom_memristor._experiments import recoding

    recoding.run(
        arguments.photograph,
        arguments.output,
        arguments.plot,
        arguments.coder,
        whole_number(arguments.atoms, "--atoms", 1, MOST_ATOMS),
        whole_number(arguments.patch, "--patch", 1, 64),
        whole_number(arguments.seed, "--seed", 0, 2**64 - 1),
    )


COMMANDS = [
    sl.Command(
        "coders",
        "run an experiment with the memristive sparse coders, and draw it",
        "spikeloom coders training photos/*.jpg --output pictures",
        _coders_arguments,
        _coders,
    ),
    sl.Command(
        "recode",
        "code a photograph sparsely on a memristive crossbar, and rebuild it",
        "spikeloom recode cat.jpg --output rebuilt.png --coder sslca",
        _recode_arguments,
        _recode,
    ),
]
