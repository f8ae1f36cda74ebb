"""Stand-ins for random neurons, made of the chip's random threshold."""

import numpy as np

from spikeloom_truenorth._arrays import Bools, Floats, Ints, largest, spread, starts
from spikeloom_truenorth._chip.limits import MAX_THRESHOLD, MAX_WEIGHT
from spikeloom_truenorth._compiler.dynamics import Dynamics
from spikeloom_truenorth._compiler.findings import Findings
from spikeloom_truenorth._compiler.modes import excitation, set_holding, set_memoryless
from spikeloom_truenorth._compiler.network import Network, Role
from spikeloom_truenorth._compiler.scaling import Scaled

# A random threshold makes the chance of firing linear in the input. All of n such neurons fire
# with its n-th power. With these numbers that is near 1 - exp(-exp(u)), for u from -5 to 1.
_NATS_WIDE, _NATS_A_POWER, _CERTAIN_NATS = 8.0, 2.0, 1.0
_WIDEST_STROBE = 1023
_COIN_EARLY = 2  # Its spike passes a splitter.
_TICKS_OF_HEADROOM = 16


def set_rated(network: Network, d: Dynamics, s: Scaled, findings: Findings) -> None:
    """Make each `bayesian` and `poisson` neuron a gate that fires when all its dice do."""
    fed = (np.bincount(d.post, minlength=len(d)) > 0) | (d.potential != 0)
    ids = np.flatnonzero(d.rated)
    bayesian, unit, steady = d.bayesian[ids], s.unit[ids], ~fed[ids]
    levels = np.where(bayesian, 2 ** np.rint(np.log2(_NATS_WIDE / unit)).clip(1, 8), 1 / unit)
    dice_each = np.where(bayesian & ~steady, np.rint(levels * unit / _NATS_A_POWER).clip(1), 1)
    silent = np.where(bayesian, _CERTAIN_NATS - levels * unit, 0)
    need = np.rint((silent - d.bias[ids]) / unit).clip(-MAX_THRESHOLD, MAX_THRESHOLD) + 1

    own = spread(dice_each.astype(np.int64))[0]
    dice = network.add(ids[own], Role.RANDOM)
    network.notes["early"][dice] = 1
    _move_inputs(network, ids, dice_each.astype(np.int64), dice)
    network.connect(dice, ids[own], 1, delay=0, lag=1)
    set_memoryless(network, ids, dice_each.astype(np.int64))

    bias = d.bias[ids][own]
    rate = np.where(bayesian[own], np.exp(bias.clip(max=10)), bias.clip(0))
    need, mask = need[own].astype(np.int64), levels[own].astype(np.int64) - 1
    steady, holds = steady[own], ~steady[own] & (d.decay[ids][own] == 0)
    forgets = ~steady & ~holds
    _set_coins(network, dice[steady], -np.expm1(-rate[steady]))
    set_memoryless(network, dice[forgets], need[forgets], mask[forgets])
    set_holding(network, dice[holds])
    network.set(dice[holds], mask=mask[holds])
    network.at_start(dice, s.potential[ids][own] + np.where(holds, 1 - need, 0))

    findings.approximate(
        d.rated & ~fed, "it draws from the chip's generator, with 8 bits of chance."
    )
    findings.approximate(
        d.bayesian & fed,
        "random thresholds stand in for its rate exp(u), closely for u above -5, and below about "
        "-7 it is silent.",
    )
    findings.approximate(
        d.poisson & fed, "a random threshold gives it the chance r, in place of 1 - exp(-r)."
    )


def set_random_thresholds(network: Network, d: Dynamics, s: Scaled, findings: Findings) -> None:
    """The chip draws anew on every tick, so slow input needs a wider range for the same mean."""
    ids = np.flatnonzero((s.noise > 1) & ~d.forgets)
    width = s.noise[ids].astype(float)
    typical = np.maximum(largest(d.post, s.weight, len(d)), s.bias)[ids].clip(1)
    width *= 2 ** np.rint(np.log2(width / (2 * np.pi * typical))).clip(0)
    mask = np.minimum(width - 1, _WIDEST_STROBE).astype(np.int64)
    network.set(ids, mask=mask)
    _raise_threshold(network, ids, mask)
    network.each_tick(ids, mask)
    network.each_tick(ids, -mask, lag=1)
    findings.approximate(
        d.noise > 0, "the chip draws a uniform threshold on every tick, not one after each spike."
    )


def unstrobe(network: Network, ids: Ints) -> None:
    """Undo the lift of random thresholds, for neurons that will be read once a tick instead."""
    mask = network.cells["mask"][ids]
    network.set(ids, threshold=network.cells["threshold"][ids] - mask, reset=0)
    network.each_tick(ids, -mask)
    network.each_tick(ids, mask, lag=1)


def add_chances(network: Network, d: Dynamics, s: Scaled, findings: Findings) -> None:
    """Give each neuron with p below 1 a coin, without whose spike it cannot reach its threshold."""
    if not len(ids := np.flatnonzero(d.chance < 1)):
        return
    most, forgets = excitation(network)[ids], d.forgets[ids]
    headroom = np.clip(_TICKS_OF_HEADROOM * most / d.chance[ids], MAX_WEIGHT, _WIDEST_STROBE)
    lift = np.where(forgets, most + 1, 2 ** np.ceil(np.log2(headroom + 1)) - 1).astype(np.int64)
    coins = network.add(ids, Role.RANDOM)
    network.notes["early"][coins] = _COIN_EARLY
    _set_coins(network, coins, d.chance[ids])
    network.connect(coins, ids, lift, delay=0, lag=_COIN_EARLY)
    network.each_tick(ids[forgets], -lift[forgets])

    keeps: Bools = ~forgets
    _raise_threshold(network, ids[keeps], lift[keeps])
    network.connect(coins[keeps], ids[keeps], -lift[keeps], delay=0, lag=_COIN_EARLY + 1)
    network.helper[ids] = coins
    network.helper_value[ids] = network.cells["threshold"][coins] + network.cells["mask"][coins]
    network.need_frame(_COIN_EARLY + 1)

    drawn = "it draws from the chip's generator, with 8 bits of p"
    findings.approximate(ids[forgets], f"{drawn}.")
    sure = np.zeros(len(d))
    sure[ids] = lift * s.unit[ids]
    findings.approximate(
        ids[keeps],
        lambda own: (
            f"{drawn}, and is sure to fire once it is {sure[own].min():g} above its threshold."
        ),
    )


def _raise_threshold(network: Network, ids: Ints, lift: Ints) -> None:
    """The caller adds `lift` on the chip tick that counts, and takes it back on the next."""
    network.set(ids, threshold=network.cells["threshold"][ids] + lift, reset=lift)
    network.need_frame(np.full(len(ids), 2))


def _set_coins(network: Network, ids: Ints, chance: Floats) -> None:
    """Make neurons fire with these chances, from an input that their leak removes again."""
    chance = chance.clip(2.0**-30)
    levels = 2 ** np.floor(np.log2(MAX_WEIGHT / chance)).clip(max=18)
    lift = np.rint(chance * levels).astype(np.int64)
    network.set(ids, leak=-lift, floor=0, saturate=True, mask=levels - 1)
    network.each_tick(ids, 2 * lift)
    network.need_frame(np.full(len(ids), 2))


def _move_inputs(network: Network, gates: Ints, dice_each: Ints, dice: Ints) -> None:
    copies, first = np.zeros((2, len(network)), np.int64)
    copies[gates], first[gates] = dice_each, starts(dice_each)
    s = network.synapses
    rows, place = spread(copies[s.post])
    network.synapses, moved = s.take(copies[s.post] == 0), s.take(rows)
    network.connect(moved.pre, dice[first[moved.post] + place], moved.weight, moved.delay, -1)
