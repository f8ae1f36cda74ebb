"""Runs a network from snnTorch on every installed target, and prints verdict, accuracy and cost.

    python examples/trained/deploy.py [FILE.nir]

The default file is one that `train.py` wrote.
"""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np
from spike_trains import STEPS, digits

import spikeloom as sl

TARGETS = ("reference", "memristor", "truenorth", "digital_rtl")
DT = 1e-4  # What snnTorch assumes when it writes NIR.


def row(circuit: sl.Circuit, target: str, images: int) -> list[str]:
    fit = sl.check(circuit, target)
    for reason in fit.reasons:
        print(f"{target}: {reason}", file=sys.stderr)
    if fit.verdict == "unsupported":
        return [target, fit.verdict, "", "", "", ""]
    with warnings.catch_warnings(action="ignore", category=sl.ApproximationWarning):
        machine = sl.ProgramMachine(circuit, sl.compile(circuit, target))
    trains, labels = (each[:images] for each in digits("test"))
    results = [machine.run({"input": train}, ticks=STEPS) for train in trains]
    counts = np.array([result["output"].sum(axis=0) for result in results])
    energies = [result.cost.energy for result in results if result.cost.energy is not None]
    print(f"{target}: {results[0].cost.source}", file=sys.stderr)
    resources = list(results[0].cost.resources.items())[:2]
    return [
        target,
        fit.verdict,
        f"{np.mean(counts.argmax(axis=1) == labels):.1%}",
        f"{counts.sum():,}",
        f"{np.mean(energies):.2g} J" if energies else "no model",
        ", ".join(f"{name.replace('_', ' ')}: {value:,}" for name, value in resources),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", nargs="?", default=Path(__file__).with_name("digits.nir"))
    parser.add_argument("--images", type=int, default=360, help="how many to test")
    arguments = parser.parse_args()
    circuit = sl.load(arguments.file, dt=DT)
    installed = [name for name in TARGETS if name in sl.installed().targets]
    header = ["Target", "Verdict", "Accuracy", "Output spikes", "Energy an image", "Resources"]
    rows = [row(circuit, target, arguments.images) for target in installed]
    for cells in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
