"""NIR's neurons, stepped by forward Euler.

NIR leaks before it adds the input, and `lif` after its test. So our potential is NIR's after the
next step's leak, and thresholds stay as they are for any `dt`.
"""

import math

import numpy as np

import spikeloom as sl
from spikeloom_exchange._checks import Floats, Shape, checked_shape
from spikeloom_exchange._layers.network import Population, simplest
from spikeloom_exchange._layers.signals import Signal
from spikeloom_exchange._nir.maps import Node, misfit, spread

SPIKING = ("Threshold", "IF", "LIF", "CubaLIF")
NEURONS = (*SPIKING, "I", "LI", "CubaLI")
RESETS = ("v_reset", "subtract")
_FLOAT32 = 1e-6  # How far a time constant that means dt may be below it.


def neuron_shape(node: Node, given: Shape | None) -> Shape:
    """Return the shape of its parameters, unless it is given more values than those."""
    arrays = [np.shape(v) for key, v in node.items() if key not in ("type", "metadata")]
    own = checked_shape(max(arrays, key=math.prod, default=()))
    if given is None or (own and math.prod(own) == math.prod(given)):
        return given if given is not None and len(given) > len(own) else own
    try:
        if math.prod(np.broadcast_shapes(own, given)) == math.prod(given):
            return given
    except ValueError:
        pass
    raise misfit(f"parameters have the shape {own}", given)


def population(node: Node, drive: Signal, dt: float, reset: str) -> Population:
    kind, shape = node["type"], drive.shape
    if kind == "Threshold":
        return simplest({"threshold": spread(node, "threshold", shape), "decay": np.ones(1)}, drive)
    values, resistance = {}, spread(node, "r", shape)
    if kind in ("I", "IF"):
        leak, gain = np.zeros(1), dt * resistance
    else:
        leak = _share(node, "tau_mem" if "Cuba" in kind else "tau", shape, dt)
        gain, values["bias"] = leak * resistance, _snapped(leak * spread(node, "v_leak", shape))
    if "Cuba" in kind:
        values["synapse_decay"] = fades = _share(node, "tau_syn", shape, dt)
        gain = gain * fades * spread(node, "w_in", shape, 1.0)
    values["decay"] = np.where(1 - leak == 1, 0.0, leak)
    if kind not in SPIKING:
        values["threshold"] = np.full(1, np.inf)
    else:
        values["threshold"] = threshold = spread(node, "v_threshold", shape)
        if reset == "v_reset":
            values["reset"] = _snapped(spread(node, "v_reset", shape, 0.0) * (1 - leak))
        elif (threshold < 0).any():
            raise sl.UnsupportedError(
                "It has a threshold below 0, which a reset cannot subtract. Use reset='v_reset'."
            )
        else:
            values["subtract"] = np.ones(1)
    return simplest(values, drive.scaled(_snapped(gain)), kind in SPIKING)


def _share(node: Node, key: str, shape: Shape, dt: float) -> Floats:
    """Return the share that leaks away in a step."""
    tau = spread(node, key, shape)
    if (least := tau.min()) < dt * (1 - _FLOAT32):
        advice = f"Give a dt of at most {least:g}." if least > 0 else "It must be above 0."
        raise sl.InputError(
            f"Its {key} of {least:g} is less than dt, {dt:g}, so a step would overshoot. {advice}"
        )
    return np.minimum(_snapped(dt / tau), 1)


def _snapped(values: Floats) -> Floats:
    """Undo the rounding in products such as dt * (1 / dt), which would break exact ties."""
    size = np.clip(abs(values), 1e-10, 1e11)
    scale = 10.0 ** (11 - np.floor(np.log10(size)))
    short = np.round(np.clip(values, -1e11, 1e11) * scale) / scale
    return np.where(abs(short - values) <= 4 * np.spacing(abs(values)), short, values)
