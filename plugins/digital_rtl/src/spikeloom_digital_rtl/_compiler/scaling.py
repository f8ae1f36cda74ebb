"""Chooses where each neuron's binary point lies."""

from collections.abc import Sequence

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Bools, Floats, Ints, largest
from spikeloom_digital_rtl._compiler.settings import Change, rounded_values, stored_values
from spikeloom_digital_rtl._hardware import Hardware

# A bare circuit is apt to be given currents and new parameters, which need some fraction.
_KEPT_IN_A_BARE_CIRCUIT = {8: 0, 16: 4, 32: 8}


def in_steps(values: Array, fraction: Array) -> Floats:
    """Return the nearest whole numbers of steps. One that overflows is infinite."""
    with np.errstate(over="ignore"):
        return np.asarray(np.rint(np.ldexp(values, fraction)), float)


def fractions(circuit: sl.Circuit, changes: Sequence[Change], hardware: Hardware) -> Ints:
    """Return each neuron's bits after the point.

    The point moves right until the neuron's numbers fit, at most to whole numbers. If nothing
    bounds the potential, it moves on for as long as that rounds nothing.
    """
    count, synapses = circuit.neuron_count, circuit.synapses
    fraction = np.full(count, hardware.fraction)
    if not hardware.rescale:
        return fraction
    numbers = [(synapses.post.astype(np.int64), synapses.weight, True)]
    for neurons, settings in changes:
        numbers += [(neurons, values, False) for values in stored_values(settings).values()]
        numbers += [(neurons, values, True) for values in rounded_values(settings).values()]
    owners, values = (np.concatenate([each[i] for each in numbers]) for i in (0, 1))
    highest, lowest = largest(owners, values, count, 0), -largest(owners, -values, count, 0)
    for _ in range(hardware.fraction):
        high, low = in_steps(highest, fraction), in_steps(lowest, fraction)
        fraction -= (high >= hardware.limit) | (low < -hardware.limit)

    used = np.zeros(count, np.int64)
    for neurons, values, on_a_step in numbers:
        if on_a_step:
            steps = np.clip(in_steps(values, fraction[neurons]), -hardware.limit, hardware.limit)
            # What is rounded already keeps every bit.
            rounded = np.ldexp(steps, -fraction[neurons]) != values
            np.bitwise_or.at(used, neurons, steps.astype(np.int64) | rounded)
    kept = 0 if circuit.outputs else _KEPT_IN_A_BARE_CIRCUIT[hardware.bits]
    used |= 1 << np.maximum(fraction - kept, 0)
    spare = np.log2(used & -used).astype(np.int64)
    return np.where(_unbounded(circuit, changes), fraction - spare, fraction)


def _unbounded(circuit: sl.Circuit, changes: Sequence[Change]) -> Bools:
    """Return which neurons add up fixed weights without leak, and can drift ever further."""
    count, synapses = circuit.neuron_count, circuit.synapses
    inhibited, excited, drifts = np.zeros((3, count), bool)
    inhibited[synapses.post[synapses.weight < 0]] = True
    excited[synapses.post[synapses.weight > 0]] = True
    needs_fraction = np.zeros(count, bool)
    needs_fraction[synapses.post[synapses.learning()]] = True
    for neurons, s in changes:
        falls = (inhibited[neurons] | (s["bias"] < 0)) & np.isinf(s["floor"])
        stays_up = (s["subtract"] > 0) | (s["p"] < 1) | (s["threshold"] == np.inf)
        rises = (excited[neurons] | (s["bias"] > 0)) & (stays_up | (s["exponential"] > 0))
        drifts[neurons] |= (falls | rises) & (s["decay"] == 0)
        needs_fraction[neurons] |= (s["decay"] % 1 > 0) | (s["intrinsic_rate"] > 0)
    return drifts & ~needs_fraction
