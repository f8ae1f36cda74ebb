"""The models and rules that the engine has compiled. docs/models.md gives their equations."""

import math
from typing import NamedTuple

from spikeloom.core.circuits.models import LIF, LearningRule, NeuronModel, Parameter

_ANY = Parameter(0.0)
_FLOOR = Parameter(-math.inf, high=1e300, infinite=True)
_TICKS = Parameter(0.0, 0.0, whole=True)
_WINDOW = Parameter(30.0, 1.0, whole=True)
_FORGETS = Parameter(1.0, 0.0, 1.0)
_BOUNDS = {"low": _FLOOR, "high": Parameter(math.inf, -1e300, infinite=True)}


class Compiled(NamedTuple):
    """A model, with its table's rows in the order of engine/population.h."""

    model: NeuronModel
    state: tuple[str, ...]
    """The rows that a tick changes. Those that are not parameters begin at 0."""
    constants: tuple[str, ...]


def _compiled(model: NeuronModel, state: str, constants: str) -> tuple[str, Compiled]:
    return model.name, Compiled(model, tuple(state.split()), tuple(constants.split()))


# Models and rules are numbered from 1, in this order.
MODELS = dict(
    [
        _compiled(
            NeuronModel(
                "extended_lif",
                {
                    **LIF.parameters,
                    "current": _ANY,
                    "synapse_decay": _FORGETS,
                    "refractory": _TICKS,
                    "floor": _FLOOR,
                    "subtract": Parameter(0.0, 0.0),
                },
            ),
            "potential current silent",
            "threshold decay bias reset p synapse_decay refractory floor subtract",
        ),
        _compiled(
            NeuronModel(
                "relu",
                {
                    "potential": _ANY,
                    "threshold": Parameter(1.0, 0.0),
                    "bias": _ANY,
                    "floor": _FLOOR,
                },
            ),
            "potential",
            "threshold bias floor",
        ),
        _compiled(
            NeuronModel(
                "random_threshold",
                {
                    **{name: each for name, each in LIF.parameters.items() if name != "p"},
                    "spread": Parameter(1.0, 0.0),
                    "exponential": Parameter(0.0, 0.0, 1.0, whole=True),
                    "floor": _FLOOR,
                },
            ),
            "potential draw",
            "threshold spread exponential decay bias reset floor",
        ),
        _compiled(
            NeuronModel(
                "poisson", {"potential": _ANY, "rate": Parameter(0.0, 0.0), "decay": _FORGETS}
            ),
            "potential",
            "rate decay",
        ),
        _compiled(
            NeuronModel(
                "bayesian",
                {
                    "potential": _ANY,
                    "intrinsic": _ANY,
                    "decay": _FORGETS,
                    "refractory": _TICKS,
                    "map_offset": _ANY,
                    "map_height": _ANY,
                    "map_centre": _ANY,
                    "map_slope": Parameter(1.0),
                    "intrinsic_rate": Parameter(0.0, 0.0),
                    "intrinsic_window": _WINDOW,
                },
                learns={"intrinsic": "intrinsic_rate"},
            ),
            "potential intrinsic remaining silent fired",
            "decay refractory map_offset map_height map_centre map_slope "
            "intrinsic_rate intrinsic_window learning reward",
        ),
    ]
)

RULES = {
    rule.name: rule
    for rule in (
        LearningRule(
            "pair_stdp",
            {
                "potentiation": Parameter(0.01),
                "depression": Parameter(0.01),
                "pre_tau": Parameter(20.0, 1e-3),
                "post_tau": Parameter(20.0, 1e-3),
                **_BOUNDS,
            },
        ),
        LearningRule(
            "bayesian_stdp",
            {"rate": Parameter(0.01, 0.0), "window": _WINDOW, "c": Parameter(1.0, 0.0), **_BOUNDS},
        ),
    )
}
