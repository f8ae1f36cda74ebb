"""Turns neurons' settings into the fields of their configuration, and refuses what does not fit."""

import math
from collections.abc import Callable
from typing import TypeAlias

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Array, Floats, Ints
from spikeloom_digital_rtl._compiler.scaling import in_steps
from spikeloom_digital_rtl._compiler.settings import Settings, stored_values
from spikeloom_digital_rtl._compiler.words import configuration_layout
from spikeloom_digital_rtl._hardware import Hardware

Namer: TypeAlias = Callable[[int], str]
"""Names the neuron of a row."""

ONE = 2**16
_LOG2_E = 1 / math.log(2)
# The table gives 2^(level - 1). A rate has 24 fraction bits, and a weight's change has 16.
_RATE_LEVEL, _CHANGE_LEVEL = 25, 17

_TOO_LARGE = {
    "refractory": "a refractory time above 65,535 ticks. Shorten it.",
    "bias_window": "an intrinsic_window above 65,535 ticks. Shorten it.",
    "window": "a learning window above 65,535 ticks. Shorten it.",
    "spread": "a spread beyond the width. Lower it, or use more bits.",
    "gain": "a range map too steep, or weights too large, for the multiplier. Scale them down.",
    "learn_gain": "weights too large to learn. Scale them down, or use more bits.",
    "map_offset": "a rate or a range map too far from 0 for the core. Bring it nearer.",
    **dict.fromkeys(("rate", "bias_rate"), "a learning rate beyond the width. Lower it."),
    **dict.fromkeys(("log_rate", "bias_log_rate"), "a learning rate or c too large. Lower it."),
}


def require_fit(what: str, values: Floats, fraction: Ints, hardware: Hardware, name: Namer) -> None:
    steps = in_steps(values, fraction)
    if (rows := np.flatnonzero((steps < -hardware.limit) | (steps >= hardware.limit))).size:
        row, more = int(rows[0]), f" (as do {len(rows) - 1:,} more)" if len(rows) > 1 else ""
        wider = f", or use bits={2 * hardware.bits}" if hardware.bits < 32 else ""
        raise sl.UnsupportedError(
            f"The {what} {values[row]:.10g} of {name(row)} falls outside the format "
            f"{hardware.format(int(fraction[row]))}{more}. Scale the neuron's numbers down{wider}."
        )


def encode(s: Settings, rule: Settings, fraction: Ints, hardware: Hardware, name: Namer) -> Array:
    """Return a configuration, without routes, for each row of the settings and of the rules."""
    if (filtered := np.flatnonzero(s["synapse_decay"] != 1)).size:
        raise sl.UnsupportedError(
            f"The core has no synaptic current, but {name(int(filtered[0]))} has a synapse_decay "
            "below 1. Set it to 1, or choose another target."
        )
    for what, values in stored_values(s).items():
        require_fit(what, values, fraction, hardware, name)
    with np.errstate(all="ignore"):
        fields = {
            **_firing(s, fraction, hardware),
            **_range_map(s, fraction, hardware),
            **_learning(s, rule, fraction, hardware),
        }
    layout = configuration_layout(hardware.bits)
    rows = np.zeros(len(fraction), layout.dtype)
    for field, values in fields.items():
        if field in _TOO_LARGE and not (held := layout.holds(field, values)).all():
            who = name(int(np.argmin(held)))
            raise sl.UnsupportedError(f"{who[0].upper()}{who[1:]} has {_TOO_LARGE[field]}")
        rows[field] = values
    return rows


def weight_bounds(rule: Settings, fraction: Ints, hardware: Hardware) -> tuple[Floats, Floats]:
    """Round inwards, where a step lies between them. One past the range stands for no bound."""
    with np.errstate(over="ignore"):
        low = np.ceil(np.ldexp(rule["low"], fraction))
        high = np.floor(np.ldexp(rule["high"], fraction))
    low, high = np.clip([np.minimum(low, high), high], -hardware.limit - 1, hardware.limit)
    return low, high


def _firing(s: Settings, fraction: Ints, hardware: Hardware) -> dict[str, Array]:
    stored, never = stored_values(s), 4.0 * hardware.most_input
    drop = in_steps(stored["subtracted amount"], fraction)
    # On whole steps, v > t is v > floor(t), and a ReLU's v >= t is v > t - 1.
    threshold = np.select(
        [s["relu"] > 0, s["spread"] > 0],
        [drop - 1, in_steps(s["threshold"], fraction)],
        np.floor(np.ldexp(s["threshold"], fraction)),
    )
    spread = in_steps(s["spread"] / np.where(s["exponential"], _LOG2_E, 1), fraction + 8)
    rated, keep = s["poisson"] + s["bayesian"] > 0, np.rint((1 - s["decay"]) * ONE)
    return {
        "plain": ~rated & (spread == 0) & (keep % ONE == 0),
        "rated": rated,
        "exponential": s["exponential"] + s["bayesian"],
        "subtracts": s["subtract"] > 0,
        "floored": s["floor"] > -np.inf,
        "keep": keep,
        "chance": np.rint(s["p"] * ONE),
        "refractory": s["refractory"],
        "threshold": np.clip(threshold, -never, never),
        "floor": in_steps(stored["floor"], fraction),
        "reset": in_steps(s["reset"], fraction),
        "drop": drop,
        "spread": spread,
    }


def _range_map(s: Settings, fraction: Ints, hardware: Hardware) -> dict[str, Array]:
    """The line is the S-curve's tangent at its centre. Rates are divided by ln 2, as draws are."""
    mapped, bayesian = s["map_height"] != 0, s["bayesian"] > 0
    slope = np.where(mapped, s["map_height"] * s["map_slope"] / 4, s["poisson"] + s["bayesian"])
    middle = s["map_offset"] + s["map_height"] / 2 - slope * s["map_centre"]
    ends = np.sort([s["map_offset"], s["map_offset"] + s["map_height"]], axis=0)

    def level(nats: Array) -> Array:
        return np.asarray(np.rint((nats * _LOG2_E + math.log2(_LOG2_E) + _RATE_LEVEL) * ONE))

    bounds = level(np.where(mapped, ends, [[-np.inf], [np.inf]]))
    low, high = np.clip(bounds, 0, (hardware.bits + 24) * ONE)
    return {
        "gain": in_steps(slope * _LOG2_E * ONE, hardware.fraction - fraction),
        "map_offset": np.where(
            bayesian, level(np.where(mapped, middle, 0)), np.rint(s["rate"] * _LOG2_E * ONE)
        ),
        "map_low": low,
        "map_high": high,
    }


def _learning(s: Settings, rule: Settings, fraction: Ints, hardware: Hardware) -> dict[str, Array]:
    factor = s["learning"] * s["reward"]
    rate = np.ldexp(rule["rate"] * abs(factor), fraction)
    bias_rate = np.ldexp(s["intrinsic_rate"] * abs(factor), fraction)

    def level(steps: Array) -> Array:
        return np.asarray(np.maximum(np.rint((np.log2(steps) + _CHANGE_LEVEL) * ONE), -(2**23)))

    low, high = weight_bounds(rule, fraction, hardware)
    gain = in_steps(np.array(-_LOG2_E * ONE), hardware.fraction - fraction)
    return {
        "learns": rate > 0,
        "punish": factor < 0,
        "learn_gain": gain * (rate + bias_rate > 0),
        "window": rule["window"] * (rule["c"] > 0),
        "rate": np.rint(rate * ONE),
        "log_rate": level(rate * rule["c"]),
        "low": low,
        "high": high,
        "learns_bias": bias_rate > 0,
        "bias_window": np.where(s["intrinsic_rate"] > 0, s["intrinsic_window"], 1),
        "bias_rate": np.rint(bias_rate * ONE),
        "bias_log_rate": level(bias_rate),
    }
