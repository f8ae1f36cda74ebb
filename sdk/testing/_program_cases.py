"""Conformance: programs."""

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.codings import Binary, Latency
from spikeloom.core.machines import running
from spikeloom.core.programs.program import Program
from spikeloom.core.targets.target import Target
from spikeloom.testing._parts import Relay
from spikeloom.testing._trial import Case, require

_BOUND = 5000


def one_brick_used_twice_gives_independent_copies(target: Target) -> None:
    program, relay = Program(), Relay(3)
    for name in "ab":
        program.output(name, relay(relay(program.input(name, Binary(high=255)))))
    machine = running.compile(program, target)
    for values in ({"a": 170, "b": 85}, {"a": 0, "b": 255}):
        result = dict(machine.run(values))
        require(result == values, f"{values} came back as {result}")


def run_ends_once_the_outputs_are_final(target: Target) -> None:
    _require_early_end(target, [40, 3], busy=True)


def run_ends_once_nothing_can_fire(target: Target) -> None:
    _require_early_end(target, [40, np.inf], busy=False)


def run_waits_for_a_neuron_that_charges_by_itself(target: Target) -> None:
    circuit = Circuit()
    timer = circuit.add("lif", threshold=50, bias=1)
    circuit.outputs["y"] = Terminal(Latency(high=_BOUND), timer)
    got = running.run(circuit, target=target)["y"]
    require(got == 50, f"a neuron that fires on tick 50 gave {got}; is `quiet` too hopeful?")


def _require_early_end(target: Target, values: list[float], *, busy: bool) -> None:
    program = Program()
    program.output("y", Relay(30, busy=busy)(program.input("x", Latency(high=_BOUND, shape=2))))
    machine = running.compile(program, target)
    result, ticks = machine.run({"x": values}), machine.machine.tick
    require(np.array_equal(result["y"], values), f"{values} came back as {result['y']}")
    require(ticks < 200, f"the last output spike came on tick 70, but the run took {ticks} ticks")


CASES: list[Case] = [
    one_brick_used_twice_gives_independent_copies,
    run_ends_once_the_outputs_are_final,
    run_ends_once_nothing_can_fire,
    run_waits_for_a_neuron_that_charges_by_itself,
]
