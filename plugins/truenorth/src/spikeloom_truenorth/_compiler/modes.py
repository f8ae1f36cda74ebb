"""Chooses each neuron's modes, so that chip ticks without input leave it as it is.

What the chip cannot hold in a neuron becomes a synapse: a bias comes from the clock, a first
potential from the start neuron, and an awkward reset from the neuron itself.
"""

import numpy as np

from spikeloom_truenorth._arrays import Ints, spread, totals
from spikeloom_truenorth._chip.limits import MAX_THRESHOLD, MAX_WEIGHT, NO_RESET
from spikeloom_truenorth._compiler.dynamics import Dynamics
from spikeloom_truenorth._compiler.network import Memory, Network
from spikeloom_truenorth._compiler.scaling import Scaled

_TICKS_TO_DRAIN = 3


def set_integrators(network: Network, ids: Ints, d: Dynamics, s: Scaled) -> None:
    """The chip's 0 stands for the reset, or for the nearest level at which a neuron can rest."""
    lowest = np.minimum(s.floor[ids], s.need[ids] - 1)  # Rounding may have lifted it.
    zero = np.clip(0, lowest, s.need[ids] - 1)
    need, floor, first = s.need[ids] - zero, lowest - zero, s.potential[ids] - zero
    holds, leaks = d.subtracts[ids], d.leaks[ids]
    resting = np.where((first >= floor) & (first < need) & ~leaks, first, 0)
    floor = np.minimum(-floor, MAX_THRESHOLD)
    network.set(ids, threshold=need, floor=floor, saturate=True, potential=resting)
    network.at_start(ids, first - resting)
    network.each_tick(ids, s.bias[ids])
    network.connect(ids, ids, np.where(holds, -s.subtract[ids], s.reset[ids] - zero), delay=1)
    network.notes["leak"][ids] = np.where(leaks, d.decay[ids] * need / 2, 0)
    set_holding(network, ids[holds])
    network.helper_value[ids[holds]] = (s.reset[ids] - zero + s.subtract[ids])[holds]


def set_holding(network: Network, ids: Ints) -> None:
    """Such a neuron fires on every chip tick above its threshold, until splitting samples it."""
    network.notes["memory"][ids] = Memory.HOLDS
    network.set(ids, reset_mode=NO_RESET, saturate=True)


def set_memoryless(network: Network, ids: Ints, need: Ints, mask: Ints | int = 0) -> None:
    """A neuron fires at an input of `need`, plus a random number up to `mask`.

    Its leak takes off all of `need` but 1, so it either fires or falls to its floor at 0. What a
    mask leaves between the two is drained by the leak, before the next input.
    """
    mask = np.broadcast_to(mask, ids.shape)
    leak = np.clip(need - 1, mask, MAX_WEIGHT)
    rest = np.where(mask > 0, np.clip(need - 1 - leak, 0, _TICKS_TO_DRAIN * leak - mask), 0)
    network.notes["memory"][ids] = Memory.FORGETS
    network.set(ids, threshold=1 + rest, leak=-leak, floor=0, mask=mask, saturate=mask > 0)
    network.each_tick(ids, leak + rest + 1 - need)
    network.need_frame(1 + np.ceil((rest + mask) / np.maximum(leak, 1)))


def excitation(network: Network) -> Ints:
    """Return the most that each neuron's synapses can add in a tick."""
    return totals(network.synapses.post, network.synapses.weight.clip(0), len(network))


def add_refractory_inhibition(network: Network, refractory: Ints) -> None:
    """After a spike, a neuron outweighs all its input, and so stays at its floor."""
    if refractory.any():
        neurons, age = spread(refractory)
        network.connect(neurons, neurons, -excitation(network)[neurons], delay=1 + age)
