"""Counts a full core's cycles in Verilator, and times the model beside it and beside reference."""

import argparse
import sys
import time
import warnings
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from benchmarks import report
from spikeloom.kernels import bernoulli_spikes

SIZE, PUBLISHED_CYCLES = 256, 68_611
VERILOG_TICKS, TICKS, TURNS = 40, 400, 3


class Case(NamedTuple):
    name: str
    activity: float
    learns: bool


CASES = (
    Case("Bayesian, learning", 1.0, True),
    Case("Bayesian, learning", 0.1, True),
    Case("integrate-and-fire", 0.1, False),
    Case("integrate-and-fire", 0.01, False),
)


def full_core(learns: bool) -> sl.Circuit:
    """Every neuron feeds every other. They fire only when forced, which sets the activity."""
    circuit, rng = sl.Circuit(), np.random.default_rng(0)
    weights = rng.integers(-32, 32, (SIZE, SIZE)) / 256
    if learns:
        ids = circuit.add("bayesian", SIZE, intrinsic=-100)
        circuit.connect(ids[:, None], ids, weights, rule="bayesian_stdp", low=-3)
    else:
        ids = circuit.add("lif", SIZE, threshold=100)
        circuit.connect(ids[:, None], ids, weights)
    return circuit


def fastest(machine: sl.Machine, activity: float, ticks: int) -> tuple[float, sl.Cost]:
    """Return the seconds a tick, by the wall clock since Verilator is another process."""
    chances, laps = np.full(SIZE, activity), []
    machine.run(1, spikes=bernoulli_spikes(chances, 1, seed=0))
    for _ in range(TURNS):
        spikes = bernoulli_spikes(chances, ticks, seed=0, first_tick=machine.tick)
        began = time.perf_counter()
        run = machine.run(ticks, spikes=spikes)
        laps.append((time.perf_counter() - began) / ticks)
    return min(laps), run.cost


def measure(case: Case) -> dict[str, str]:
    report.progress(f"{case.name}, {case.activity:.0%}")
    circuit = full_core(case.learns)
    verilog = sl.compile(circuit, sl.target("digital_rtl", simulator="verilator"))
    simulated, cost = fastest(verilog, case.activity, VERILOG_TICKS)
    if fastest(sl.compile(circuit, "digital_rtl"), case.activity, VERILOG_TICKS)[1] != cost:
        raise AssertionError("The model and the Verilog disagree on the cost.")
    model, reference = (
        fastest(sl.compile(circuit, target), case.activity, TICKS)[0]
        for target in ("digital_rtl", "reference")
    )
    cycles = cost.resources["cycles"] / VERILOG_TICKS
    return {
        "neurons": case.name,
        "active": f"{case.activity:.0%}",
        "cycles a tick": f"{cycles:,.0f}",
        "a neuron": f"{cycles / SIZE:.1f}",
        "of published": f"{cycles / PUBLISHED_CYCLES:.1%}",
        "model, µs a tick": report.figure(1e6 * model),
        "Verilator takes": f"{report.figure(simulated / model)} x",
        "reference takes": f"{report.figure(reference / model)} x",
    }


def main() -> int:
    flags = argparse.ArgumentParser(
        description=__doc__, epilog="example: python -m benchmarks.digital_speed"
    )
    flags.parse_args()
    warnings.simplefilter("ignore", sl.ApproximationWarning)
    try:
        print(report.markdown([measure(case) for case in CASES], labels=1))
    except sl.SpikeloomError as error:
        flags.error(str(error))
    return 0


if __name__ == "__main__":
    sys.exit(main())
