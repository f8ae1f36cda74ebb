"""Times spikeloom, Brian2 and NEST in turns on one thread, and checks that their spikes agree."""

import argparse
import time
from contextlib import ExitStack, closing
from dataclasses import asdict
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks.cases import VARIATIONS, WORKLOADS, Case
from benchmarks.machines import Spikeloom
from benchmarks.options import add_names, positive
from benchmarks.peers.protocol import Lap, Peer, Simulator
from benchmarks.report import figure, markdown, progress, save

PEERS = {
    "brian2": ["benchmarks.peers.brian2_driver"],
    "brian2-untuned": ["benchmarks.peers.brian2_driver", "--untuned"],
    "nest": ["benchmarks.peers.nest_driver"],
}
# The peers add weights in another order. Off the grid that changes a sum's last bit, and in a
# recurrent network one spike moved by it moves all later ones.
FLOAT_TOLERANCE = 0.02

Result = dict[str, Any]


def measure(case: Case, options: argparse.Namespace) -> Result:
    """Build every simulator, let them run in turns, and keep the best time of each."""
    progress(f"{case}: building")
    network = case.generate()
    clock = time.process_time if options.cpu_time else time.perf_counter
    simulators: dict[str, Simulator] = {"spikeloom": Spikeloom(network, clock)}
    with ExitStack() as stack:
        for name in PEERS:
            if name in options.peers and (name != "nest" or _includes_nest(case, options)):
                peer = Peer([options.python, "-m", *PEERS[name]], case)
                simulators[name] = stack.enter_context(closing(peer))
        laps: dict[str, list[Lap]] = {name: [] for name in simulators}
        for turn, name in product(range(options.repeats), simulators):
            if name != "nest" or turn < options.nest_repeats:
                lap = simulators[name].lap()
                laps[name].append(lap)
                progress(f"  {name:14} {figure(lap.seconds * 1e3):>7} ms {lap.spikes:11,} spikes")
    # The first build also loads the target, and any one of them may be disturbed.
    builds = {name: simulator.build.seconds for name, simulator in simulators.items()}
    if "nest" in simulators:
        builds["spikeloom"] = min(builds["spikeloom"], Spikeloom(network).build.seconds)
    return {
        **asdict(case),
        "agreement": agreement(
            [lap for own in laps.values() for lap in own],
            exact=network.repeats_exactly and case.variation != "float-weights",
        ),
        "simulators": {
            name: {
                "version": simulators[name].build.version,
                "build_seconds": builds[name],
                "run_seconds": min(lap.seconds for lap in own),
                "spikes": own[0].spikes,
            }
            for name, own in laps.items()
        },
    }


def agreement(laps: list[Lap], *, exact: bool) -> str:
    """Say "exact" if each neuron fired equally often in all laps, else "close" or "DIFFER"."""
    if len({(lap.spikes, lap.checksum) for lap in laps}) == 1:
        return "exact"
    gap = max(abs(lap.spikes - laps[0].spikes) for lap in laps)
    excused = not exact and gap <= FLOAT_TOLERANCE * laps[0].spikes
    return "close" if excused else "DIFFER"


def _includes_nest(case: Case, options: argparse.Namespace) -> bool:
    if case.workload in ("stdp", "poisson"):
        return False  # Its driver has `lif` neurons and fixed synapses alone.
    affordable = case.workload not in ("wavefront", "mixed") and case.scale <= 1
    return options.nest_everywhere or (affordable and case.variation == "plain")


def _labels(result: Result) -> dict[str, str]:
    scale = f"{result['scale']:g}"
    return {"workload": result["workload"], "variation": result["variation"], "scale": scale}


def _loop_row(result: Result) -> dict[str, str]:
    ours = result["simulators"]["spikeloom"]
    row = _labels(result) | {"spikes": f"{ours['spikes']:,}", "counts": result["agreement"]}
    row["spikeloom ms"] = figure(ours["run_seconds"] * 1e3)
    for name in PEERS:
        if theirs := result["simulators"].get(name):
            row[f"{name} ms"] = figure(theirs["run_seconds"] * 1e3)
            row[f"{name} / spikeloom"] = figure(theirs["run_seconds"] / ours["run_seconds"])
    return row


def _build_row(result: Result) -> dict[str, str]:
    ours, theirs = (result["simulators"][name]["build_seconds"] for name in ("spikeloom", "nest"))
    times = {"spikeloom ms": figure(ours * 1e3), "nest ms": figure(theirs * 1e3)}
    return _labels(result) | times | {"nest / spikeloom": figure(theirs / ours)}


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.compare", description=__doc__)
    add_names(parser, "--workloads", WORKLOADS, WORKLOADS)
    add_names(parser, "--variations", VARIATIONS, VARIATIONS)
    add_names(parser, "--peers", PEERS, ["brian2", "nest"])
    add = parser.add_argument
    add("--scales", type=positive(float), nargs="+", default=[1.0], help="multiples of the neurons")
    add("--repeats", type=positive(int), default=3, help="turns, of which the best counts")
    add("--nest-repeats", type=positive(int), default=1, help="how many of them NEST takes")
    add(
        "--nest-everywhere",
        action="store_true",
        help="also run NEST on variations, scales above 1, wavefront and mixed (minutes and 9 GB)",
    )
    add("--cpu-time", action="store_true", help="time spikeloom in CPU seconds, as the peers are")
    add("--python", default=".venv-peers/bin/python", help="the Python that has the peers")
    options = parser.parse_args()
    if not Path(options.python).exists():
        parser.error(f"{options.python} is missing; `make bench-peers` installs it")
    return options


def main() -> None:
    options = _parse()
    cases = product(options.workloads, options.variations, options.scales)
    results = [measure(Case(*case), options) for case in cases]
    print(f"Simulation loop, one thread, every spike recorded, best of {options.repeats}:\n")
    print(markdown([_loop_row(result) for result in results], labels=2))
    if any(result["agreement"] == "close" for result in results):
        print(f"\nclose: the totals are within {FLOAT_TOLERANCE:.0%}, as floats and chance allow.")
    if builds := [_build_row(result) for result in results if "nest" in result["simulators"]]:
        print(f"\nFrom arrays to the first tick:\n\n{markdown(builds, labels=2)}")
    save("peers", {"cpu_time": options.cpu_time, "results": results})
    if any(result["agreement"] == "DIFFER" for result in results):
        raise SystemExit("The simulators disagree on the spike counts of the rows marked DIFFER.")


if __name__ == "__main__":
    main()
