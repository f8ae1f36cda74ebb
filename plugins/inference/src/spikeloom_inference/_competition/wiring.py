"""The inhibitors and limiters that make existing neurons compete."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import flag, one_of, positive_number, whole_number
from spikeloom_inference._arrays import Ints
from spikeloom_inference._competition.groups import Groups

FORMS = ("first", "efficient", "normalised")
HARD_DURATION, SOFT_DURATION = 30, 1
BAND = (0.1, 0.2)

_SPIKES_OF_SLACK = 6  # With less, a burst of spikes runs a limiter into its floor.


@dataclass(frozen=True, eq=False)
class Competition:
    """The neurons that `add_competition` added.

    There is an inhibitor for each competitor, in their order. Only the normalised form has the
    others, one for each group.
    """

    inhibitors: Ints
    upper_limiters: Ints
    lower_limiters: Ints
    exciters: Ints


def add_competition(
    circuit: sl.Circuit,
    groups: ArrayLike | Iterable[ArrayLike],
    *,
    form: str = "efficient",
    hard: bool = True,
    duration: float | None = None,
    inhibition: float = 32.0,
    band: tuple[float, float] = BAND,
    excitation: float = 2.5,
    clock: int | None = None,
    brick: str | None = None,
) -> Competition:
    """Make the neurons of each group compete, through a `relu` inhibitor for each of them.

    `groups` is an array of ids whose last axis runs through a group, or a list of groups of any
    sizes. A spike inhibits its rivals with the weight `-inhibition` for `duration` ticks, from two
    ticks later: by default 30 if `hard`, and else 1. Durations add up, so a winner that fires more
    than once a duration stays ahead until the machine is reset.

    - "first": an inhibitor hears its own neuron, and inhibits the others.
    - "efficient": it hears the others, and inhibits its own, so no inhibition is spent twice.
    - "normalised": as "efficient", with limiters that hold each group's spikes a tick within
      `band`. They can raise a rate by the factor exp(`excitation`). They measure time by the
      spikes of the neuron `clock`, if one is given, and else by ticks.

    `brick` names the new neurons in costs and plots.
    """
    if not isinstance(circuit, sl.Circuit):
        raise sl.InputError(f"Expected a Circuit, not {circuit!r:.60}.")
    one_of(form, "form of competition", FORMS)
    usual = HARD_DURATION if flag(hard, "hard") else SOFT_DURATION
    duration = usual if duration is None else duration
    duration = positive_number(duration, "duration")
    inhibition = positive_number(inhibition, "inhibition")
    band, excitation = checked_band(band), positive_number(excitation, "excitation")
    competing = Groups.checked(groups, circuit.neuron_count)
    if clock is not None and whole_number(clock, "clock") >= circuit.neuron_count:
        raise sl.InputError(
            f"clock names neuron {clock}, which is not in the circuit. Add it first."
        )
    if form == "normalised" and band[0] >= (fewest := competing.sizes.min()):
        raise sl.InputError(
            f"A group of {fewest} cannot fire over {band[0]} spikes a tick. Lower the band."
        )
    members, (one, other) = competing.members, competing.rivals()

    inhibitors = circuit.add("relu", len(members), brick=brick)
    if form == "first":
        circuit.connect(members, inhibitors, duration)
        circuit.connect(inhibitors[one], members[other], -inhibition)
    else:
        circuit.connect(members[one], inhibitors[other], duration)
        circuit.connect(inhibitors, members, -inhibition)
    if form != "normalised":
        return Competition(inhibitors, *np.empty((3, 0), np.int64))

    low, high = limiter_rates(band)
    upper = _add_limiters(circuit, competing, +1, high, clock, brick)
    lower = _add_limiters(circuit, competing, -1, low, clock, brick)
    exciters = circuit.add("relu", len(lower), brick=brick)
    circuit.connect(upper[competing.group], inhibitors)
    circuit.connect(lower, exciters)
    circuit.connect(exciters[competing.group], members, excitation)
    return Competition(inhibitors, upper, lower, exciters)


def checked_band(band: tuple[float, float]) -> tuple[float, float]:
    try:
        low, high = band
    except (TypeError, ValueError):
        raise sl.InputError(f"band must be a pair (low, high), not {band!r:.40}.") from None
    low = positive_number(low, "The low end of band")
    high = positive_number(high, "The high end of band")
    if low > high:
        raise sl.InputError(f"band runs from {low} down to {high}. Give the low end first.")
    return low, high


def limiter_rates(band: tuple[float, float]) -> tuple[float, float]:
    """A limiter holds the mean at its own rate, so each aims a quarter of the way into the band."""
    low, high = band
    return low + (high - low) / 4, high - (high - low) / 4


def _add_limiters(
    circuit: sl.Circuit,
    groups: Groups,
    sign: int,
    rate: float,
    clock: int | None,
    brick: str | None,
) -> Ints:
    """Add neurons that fire for as long as a group is ahead of (+1) or behind (-1) `rate`."""
    leak = -sign * rate
    limiters = circuit.add(
        "relu",
        len(groups.sizes),
        threshold=_SPIKES_OF_SLACK,
        floor=0,
        bias=leak if clock is None else 0,
        brick=brick,
    )
    circuit.connect(groups.members, limiters[groups.group], sign)
    # Giving back what a spike subtracts keeps the whole balance, so no steady error remains.
    circuit.connect(limiters, limiters, _SPIKES_OF_SLACK)
    if clock is not None:
        circuit.connect(clock, limiters, leak)
    return limiters
