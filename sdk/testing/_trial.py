"""What the conformance cases share."""

from collections.abc import Callable, Iterable
from typing import TypeAlias

import numpy as np

from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.machines import running
from spikeloom.core.machines.machine import Machine
from spikeloom.core.spikes import Spikes
from spikeloom.core.targets.target import Target

Case: TypeAlias = Callable[[Target], None]
Pairs: TypeAlias = Iterable[tuple[int, int]]


def require(condition: object, message: str) -> None:
    if not condition:
        raise AssertionError(message)


def require_spikes(got: Spikes, expected: Spikes | Pairs) -> None:
    require(
        all(isinstance(values, np.ndarray) and values.dtype == np.int64 for values in got),
        "spikes must be int64 arrays",
    )
    have, want = _pairs(got), _pairs(expected) if isinstance(expected, Spikes) else sorted(expected)
    missing, extra = sorted(set(want) - set(have))[:5], sorted(set(have) - set(want))[:5]
    require(not missing and not extra, f"(tick, neuron) missing: {missing}, extra: {extra}")
    require(have == want, "spikes must be sorted by tick and then by neuron, without repeats")


def exact_machine(circuit: Circuit, target: Target, seed: int = 0, threads: int = 1) -> Machine:
    fit = running.check(circuit, target)
    require(fit.verdict == "exact", f"every target must run this circuit exactly, but it is {fit}")
    return running.compile(circuit, target, seed=seed, threads=threads)


def within_reach(delay: int, target: Target) -> int:
    return min(delay, target.max_delay or delay)


def random_circuit(
    seed: int, target: Target, *, whole: bool = True, p: float = 1.0
) -> tuple[Circuit, Spikes]:
    """Return a busy circuit, of whole numbers or of leaky decimals, and 40 ticks of input."""
    rng = np.random.default_rng(seed)
    circuit, count, wires = Circuit(), 24, 150
    if whole:
        circuit.add(
            "lif", count, threshold=rng.integers(0, 4, count), bias=rng.random(count) < 0.2, p=p
        )
    else:
        threshold, decay, bias, reset, potential = rng.integers(0, 10, (5, count)) / 10
        circuit.add("lif", count, threshold=threshold, decay=decay, bias=bias / 4, reset=-reset,
                    potential=potential, p=p)  # fmt: skip
    weight = rng.integers(-1, 3, wires) if whole else rng.integers(-7, 9, wires) / 10
    pre, post = rng.integers(0, count, (2, wires))
    circuit.connect(pre, post, weight, rng.integers(1, within_reach(7, target) + 1, wires))
    return circuit, Spikes.sorted(rng.integers(0, 40, 30), rng.integers(0, count, 30))


def _pairs(spikes: Spikes) -> list[tuple[int, int]]:
    return list(zip(spikes.ticks.tolist(), spikes.neurons.tolist(), strict=True))
