"""Predicted throughput beside that of real MPI runs, and how work is shared with a slow instance.

Usage: python -m benchmarks.pipelines [CASE ...] [--seconds 8] [--launcher mpiexec]

Each case is profiled, mapped and run. Stages that "wait" stand for servers or accelerators that
this computer lacks, so that a dozen ranks can run at their own rates on two cores. Stages that
"compute" run Python for a fixed processor time, and those that "simulate" run a circuit, at a
speed that drifts on a shared host. For both, the cores should be otherwise idle.
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import spikeloom as sl
from benchmarks.report import markdown, progress
from spikeloom_cluster import Instance, Pipeline, Plan, Server, Stage, map_pipeline, profile, rank

CORES = os.cpu_count() or 1
# Each case's pipeline, the threads of its servers, and the mapper's method.
CASES = {
    "wait-5": ("wait", [5], "search"),
    "wait-8": ("wait", [4, 4], "search"),
    "wait-12": ("wait", [4, 4, 4], "search"),
    "wait-8-slack": ("wait", [4, 4], "slack"),
    "compute": ("compute", [CORES], "search"),
    "compute-shared": ("compute in parts", [CORES], "shared"),
    "simulate": ("simulate", [CORES], "search"),
    "slow": ("slow", [], ""),
}


def waiting(seconds: float, then: Callable[[Any], Any] = lambda value: value) -> Any:
    def stage(value: Any) -> Any:
        time.sleep(seconds)
        return then(value)

    return stage


def computing(seconds: float, then: Callable[[Any], Any] = lambda value: value) -> Any:
    def stage(value: Any) -> Any:
        end = time.thread_time() + seconds
        while time.thread_time() < end:
            sum(range(1000))
        return then(value)

    return stage


@cache
def machine() -> sl.Machine:
    circuit, random = sl.Circuit(), np.random.default_rng(0)
    ids = circuit.add("lif", 2000, bias=random.uniform(0.02, 0.1, 2000))
    circuit.connect(ids.repeat(20), random.choice(ids, 40_000), weight=0.01)
    return sl.compile(circuit)


def simulating(ticks: int, then: Callable[[Any], Any] = lambda value: value) -> Any:
    def stage(value: Any) -> Any:
        machine().reset()
        machine().run(ticks, record=[])
        return then(value)

    return stage


def page(number: int) -> list[list[Any]]:
    return [[np.full(1000, number)] * 2] * 2


PIPELINES = {
    "wait": Pipeline(
        Stage(waiting(0.006, page), name="cut", fork=2),
        Stage(waiting(0.012), name="match"),
        Stage(waiting(0.012, sum), name="word", converge=True),
        Stage(waiting(0.008, sum), name="sentence", converge=True),
    ),
    "simulate": Pipeline(simulating(4000), simulating(6000)),
    "compute": Pipeline(computing(0.02), computing(0.03)),
    "compute in parts": Pipeline(
        Stage(computing(0.012, page), fork=2),
        computing(0.018),
        Stage(computing(0.012, sum), converge=True),
        Stage(computing(0.012, sum), converge=True),
    ),
    # The ratio of speeds is that of the dissertation's Fig. 27.
    "slow": Pipeline(Stage(waiting(0.01), name="match", variants={"slow": waiting(0.0748)})),
}


def planned(case: str) -> Plan:
    name, threads, method = CASES[case]
    configurations = profile(PIPELINES[name], range(6), repeats=5)
    if not threads:
        return Plan(Instance(c.stage, variant=c.variant, rate=c.rate) for c in configurations)
    servers = [Server(f"node{at}", count) for at, count in enumerate(threads)]
    return map_pipeline(configurations, servers, method=method)


def on_each_rank(case: str, path: str, seconds: float) -> None:
    """Time the middle of a stream, where the pipeline is full."""
    plan, pipeline = Plan.load(path), PIPELINES[CASES[case][0]]
    with pipeline.stream(range(round(seconds * (plan.throughput or 0))), plan=plan) as results:
        times = [time.perf_counter() for _ in results]
    if rank() == 0:
        steady = times[len(times) // 10 : -len(times) // 10]
        rate = 1 / np.polyfit(range(len(steady)), steady, 1)[0]
        print(json.dumps([rate, results.report.throughput, results.report.calls]))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=", ".join(CASES))
    parser.add_argument("--seconds", type=float, default=8, help="the length of each stream")
    parser.add_argument("--launcher", default=shutil.which("mpiexec.gforker") or "mpiexec")
    parser.add_argument("--plan", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if unknown := set(arguments.cases) - set(CASES):
        parser.error(str(sl.unknown_name("case", unknown.pop(), CASES)))
    if arguments.plan:
        on_each_rank(arguments.cases[0], arguments.plan, arguments.seconds)
        return
    rows = []
    for case in arguments.cases or CASES:
        progress(case)
        plan = planned(case)
        with tempfile.TemporaryDirectory() as folder:
            plan.save(path := Path(folder, "plan.json"))
            command = [arguments.launcher, "-n", str(plan.ranks), sys.executable, "-m"]
            command += [
                "benchmarks.pipelines",
                case,
                f"--plan={path}",
                f"--seconds={arguments.seconds}",
            ]
            steady, whole, calls = json.loads(subprocess.check_output(command))
        row = {"case": case, "ranks": str(plan.ranks), "predicted": f"{plan.throughput:.1f}"}
        row |= {"measured": f"{steady:.1f}", "error": f"{plan.throughput / steady - 1:+.1%}"}
        rows.append(row | {"with filling": f"{whole:.1f}"})
        if case == "slow":
            due = (plan.instances[1].rate or 0) / (plan.throughput or 1)
            rows[-1]["slow one's share"] = f"{calls[1] / sum(calls):.1%} (due: {due:.1%})"
    print(markdown(rows, 1))


if __name__ == "__main__":
    main()
