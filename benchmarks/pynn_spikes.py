"""Counts the spikes that differ between `reference` and circuits exported to PyNN's backends.

The circuits are Fugu's 24 cases and the Braille network of the NIR paper, from $SPIKELOOM_DATA, and
a random one with a refractory time. Each becomes a script, which the peers' Python runs.
"""

import argparse
import io
import json
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from benchmarks.datasets import DATA
from spikeloom.files import write_spikes


class Case(NamedTuple):
    name: str
    circuit: sl.Circuit
    ends: list[int]
    """How many ticks of each neuron are compared."""
    forced: sl.Spikes


def fugu_cases() -> Case:
    """Return them side by side in one circuit, since a backend is slow to start."""
    circuit, ends, inputs = sl.Circuit(), [], []
    for path in sorted((DATA / "fugu").glob("*.json")):
        stored = json.loads(path.read_text())
        with warnings.catch_warnings(action="ignore", category=sl.SpikeloomWarning):
            ids = circuit.include(sl.load(path))
        ends += [stored["ticks"]] * len(ids)
        inputs += [(tick, ids[neuron]) for tick, neuron in stored["inputs"]]
    return Case("fugu", circuit, ends, sl.Spikes.sorted(*np.transpose(inputs)))


def cases() -> Iterator[Case]:
    yield fugu_cases()
    circuit = sl.load(DATA / "nir/braille/braille_noDelay_bias_zero.nir", dt=1e-4)
    sample = np.load(DATA / "nir/braille/input_sample0.npy")
    yield Case(
        "braille",
        circuit,
        [len(sample)] * circuit.neuron_count,
        sl.Spikes.sorted(*np.nonzero(sample)),
    )
    rng, circuit = np.random.default_rng(0), sl.Circuit()
    ids = circuit.add("extended_lif", 40, bias=0.2, decay=0.1, refractory=2)
    pre, post = rng.choice(ids, (2, 200))
    circuit.connect(pre, post, rng.normal(0, 0.5, 200), rng.integers(1, 6, 200))
    yield Case("refractory", circuit, [200] * len(ids), sl.Spikes.sorted(0, ids[:5]))


def differences(case: Case, python: str, backend: str, folder: Path) -> tuple[int, int]:
    """Return our spikes, and those that only one side has."""
    sl.save(case.circuit, folder / "net.py")
    with (folder / "in.csv").open("w", newline="") as file:
        write_spikes(file, *case.forced)
    flags = ["--ticks", str(max(case.ends)), "--spikes", str(folder / "in.csv"), "--all"]
    command = [str(Path(python).absolute()), str(folder / "net.py"), backend, *flags]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=False)
    if done.returncode:
        sys.exit(f"{backend} failed on {case.name}:\n{done.stderr[-3000:]}")
    rows = np.loadtxt(io.StringIO(done.stdout), int, delimiter=",", skiprows=1, ndmin=2)
    run = sl.simulate(case.circuit, max(case.ends), spikes=case.forced, record=True)
    ours, theirs = (
        {(tick, neuron) for tick, neuron in table.tolist() if tick < case.ends[neuron]}
        for table in (np.transpose(run.spikes), rows)
    )
    return len(ours), len(ours ^ theirs)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--python", default=sys.executable, help="one that has PyNN")
    parser.add_argument("--backends", nargs="+", default=["nest", "brian2"])
    parser.add_argument("--cases", nargs="+", help="default: all")
    arguments = parser.parse_args()
    print("| Case | Backend | Spikes | Differing |\n| --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        # Compiling would take Brian2 far longer than these short runs.
        (Path(folder) / "brian_preferences").write_text("codegen.target = 'numpy'\n")
        for case in cases():
            for backend in (
                arguments.backends if case.name in (arguments.cases or [case.name]) else ()
            ):
                spikes, wrong = differences(case, arguments.python, backend, Path(folder))
                print(f"| {case.name} | {backend} | {spikes:,} | {wrong:,} |", flush=True)


if __name__ == "__main__":
    main()
