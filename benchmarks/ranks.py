"""Times the target `mpi` on one rank and on two, beside NEST on one thread and on two."""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from contextlib import closing
from pathlib import Path
from typing import Any

import spikeloom as sl
from benchmarks.cases import VARIATIONS, Case
from benchmarks.machines import to_circuit
from benchmarks.options import positive
from benchmarks.peers.protocol import Peer
from benchmarks.report import figure, markdown, progress, save

LAPS = 5
# The network of the estimate: as `balanced`, with a hundred times the neurons.
LARGE_SCALE, LARGE_RANKS = 100, 64


def work(path: str, ticks: int) -> None:
    """Be one of the ranks, and print its figures."""
    machine = sl.compile(sl.load(path, lazy=True), "mpi")
    # Unlike ru_maxrss, this does not count the process that started the ranks.
    peak = 1024 * int(Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
    laps = []
    for _ in range(LAPS):
        machine.reset()
        start = time.perf_counter()
        cost = machine.run(ticks).cost
        laps.append(time.perf_counter() - start)
    if machine.target.leads:
        print(
            json.dumps(
                {"seconds": min(laps), "peak": peak, "spikes": cost.spikes, **cost.resources}
            )
        )


def on_ranks(count: int, path: Path, ticks: int) -> dict[str, Any]:
    launcher = shutil.which("mpiexec.gforker") or "mpiexec"
    command = [launcher, "-n", str(count), sys.executable, "-m", "benchmarks.ranks", "--work"]
    done = subprocess.run(
        [*command, str(path), str(ticks)],
        stdout=subprocess.PIPE,
        check=True,
        env={"UCX_TLS": "self,sm", **os.environ},
    )
    result: dict[str, Any] = json.loads(done.stdout)
    progress(f"  {count} ranks {figure(result['seconds'] * 1e3)} ms")
    return result


def on_nest(threads: int, case: Case, python: str) -> dict[str, Any]:
    progress(f"  NEST on {threads} threads")
    with closing(Peer([python, "-m", "benchmarks.peers.nest_driver", str(threads)], case)) as nest:
        lap = nest.lap()
    return {"seconds": lap.seconds, "spikes": lap.spikes}


def row(name: str, result: dict[str, Any], alone: dict[str, Any]) -> dict[str, str]:
    megabytes = {
        "synapse MB": "synapse_bytes_on_the_fullest_rank",
        "peak MB": "peak",
        "sent MB": "bytes_sent",
    }
    return {
        "simulator": name,
        "spikes": f"{result['spikes']:,}",
        "ms": figure(result["seconds"] * 1e3),
        "speed-up": figure(alone["seconds"] / result["seconds"]),
        **{k: f"{result[v] / 1e6:.1f}" if v in result else "" for k, v in megabytes.items()},
    }


def estimate(two: dict[str, Any], ticks: int) -> str:
    """Every rank receives all other ranks' spikes, in buffers as full as those measured."""
    per_spike = two["bytes_sent"] / two["spikes"]
    received = per_spike * LARGE_SCALE * two["spikes"] / ticks * (LARGE_RANKS - 1) / LARGE_RANKS
    return (
        f"Measured: {per_spike:.1f} bytes a spike to each other rank, in {two['exchanges']:,} "
        f"exchanges.\nEstimate for {LARGE_SCALE} times the neurons and synapses on {LARGE_RANKS} "
        f"ranks: each receives {received / 1e3:.0f} kB a tick, "
        f"{received * LARGE_RANKS / 1e6:.0f} MB a tick in all."
    )


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.ranks", description=__doc__)
    parser.add_argument("--work", nargs=2, help=argparse.SUPPRESS)
    parser.add_argument("--variation", choices=VARIATIONS, default="plain")
    parser.add_argument("--repeats", type=positive(int), default=3)
    parser.add_argument("--python", help="the Python that has NEST; without it, NEST is not run")
    options = parser.parse_args()
    if options.work:
        work(options.work[0], int(options.work[1]))
        return
    case = Case("balanced", options.variation, 1.0)
    network = case.generate()
    with tempfile.TemporaryDirectory() as folder:
        sl.save(to_circuit(network), path := Path(folder, "balanced.loom"))
        turns = [[on_ranks(n, path, network.ticks) for n in (1, 2)] for _ in range(options.repeats)]
    one, two = (min(own, key=lambda each: each["seconds"]) for own in zip(*turns, strict=True))
    rows = [row("mpi, 1 rank", one, one), row("mpi, 2 ranks", two, one)]
    if options.python:
        alone, shared = (on_nest(threads, case, options.python) for threads in (1, 2))
        rows += [row("NEST, 1 thread", alone, alone), row("NEST, 2 threads", shared, alone)]
    print(f"{markdown(rows, labels=1)}\n\n{estimate(two, network.ticks)}")
    save("ranks", {"rows": rows})


if __name__ == "__main__":
    main()
