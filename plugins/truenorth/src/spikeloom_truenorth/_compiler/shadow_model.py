"""The neuron model in which a shadow network runs as a Circuit."""

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Bools, Floats
from spikeloom_truenorth._chip.limits import LINEAR, NO_RESET
from spikeloom_truenorth._chip.validator import RANGES

_LEVELS = ("potential", "leak", "threshold", "floor", "reset")
_FLAGS = ("saturate", "reversal", "random_leak")


def _step(n: dict[str, Floats], tick: sl.NeuronTick) -> Bools:
    v, leak, saturate = n["potential"] + tick.arriving, n["leak"], n["saturate"] > 0
    random_step = np.sign(leak) * (np.abs(leak) + 1 >= 256 * tick.uniform(0))
    direction = np.where(n["reversal"], np.sign(v), 1)
    v += direction * np.where(n["random_leak"], random_step, leak)
    v[(n["reversal"] > 0) & (np.sign(v) == -direction)] = 0

    noise = np.ceil(tick.uniform(1) * (n["mask"] + 1)) - 1
    upper, lower = n["threshold"] + noise, -n["floor"] - noise * ~saturate
    v = np.where(tick.forced, np.maximum(v, upper), v)
    fired, mode = v >= upper, n["reset_mode"].astype(int)
    after_spike = np.choose(mode, [n["reset"], v - upper, v])
    after_low = np.where(saturate, lower, np.choose(mode, [-n["reset"], v - lower, v]))
    n["potential"][:] = np.select([fired, v < lower], [after_spike, after_low], v)
    return np.asarray(fired)


SHADOW = sl.NeuronModel(
    "truenorth_neuron",
    {
        **{name: sl.Parameter(int(name == "threshold"), *RANGES[name]) for name in _LEVELS},
        **{name: sl.Parameter(0, *RANGES[name], whole=True) for name in ("mask", "reset_mode")},
        **{name: sl.Parameter(0, 0, 1, whole=True) for name in _FLAGS},
    },
    _step,
)


def model_of(cells: Array) -> tuple[str, dict[str, Array]]:
    """Return a model and its parameters: a compiled one, if it has all that the cells use."""
    mode = cells["reset_mode"]
    if cells["mask"].any() or cells["reversal"].any() or (mode == NO_RESET).any():
        return SHADOW.name, {name: cells[name].astype(float) for name in SHADOW.parameters}
    # The model fires above its threshold, and subtracts a multiple of it. Sub-neurons subtract 1.
    return "extended_lif", {
        "threshold": cells["threshold"] - 0.5,
        "subtract": 2.0 * (mode == LINEAR),
        "bias": cells["leak"],
        "floor": -cells["floor"],
        "reset": cells["reset"],
        "potential": cells["potential"],
    }
