"""The parameters of every supported model, under one set of names."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple, TypeAlias

import numpy as np

import spikeloom as sl
from spikeloom_digital_rtl._arrays import Floats, Ints

Settings: TypeAlias = dict[str, Floats]

MODELS = ("lif", "extended_lif", "relu", "random_threshold", "poisson", "bayesian")
RULE = "bayesian_stdp"
RULE_PARAMETERS = ("rate", "window", "c", "low", "high")

# Each is what leaves a parameter without effect in the models that lack it.
NEUTRAL = {
    **dict.fromkeys(("potential", "bias", "reset", "decay", "subtract", "refractory"), 0.0),
    **dict.fromkeys(("spread", "exponential", "rate", "intrinsic_rate"), 0.0),
    **dict.fromkeys(("map_offset", "map_height", "map_centre"), 0.0),
    **dict.fromkeys(("relu", "poisson", "bayesian"), 0.0),
    **dict.fromkeys(("p", "synapse_decay", "map_slope", "intrinsic_window"), 1.0),
    **dict.fromkeys(("learning", "reward"), 1.0),
    "threshold": np.inf,
    "floor": -np.inf,
}
_FROM_0_TO_1 = ("decay", "p", "exponential", "relu", "poisson", "bayesian")


class Change(NamedTuple):
    """The `settings` of some `neurons`, as they are at first or after a policy."""

    neurons: Ints
    settings: Settings


def neutral(count: int, **values: float) -> Settings:
    return {name: np.full(count, value) for name, value in {**NEUTRAL, **values}.items()}


def settings_of(circuit: sl.Circuit) -> Settings:
    settings, neurons = neutral(circuit.neuron_count), circuit.neurons
    for name, values in renamed(neurons.parameters):
        np.copyto(settings[name], values, where=~np.isnan(values))
    for model in ("relu", "poisson", "bayesian"):
        settings[model][neurons.model.rows(model)] = 1
    settings["subtract"] += settings["relu"]
    return settings


def are_possible(settings: Settings) -> bool:
    """Say whether settings from a file lie within the ranges that `encode` takes for granted."""
    shares = np.array([settings[name] for name in _FROM_0_TO_1])
    finite = [values for name, values in settings.items() if np.isfinite(NEUTRAL[name])]
    return bool(
        ((shares >= 0) & (shares <= 1)).all()
        and np.isfinite(finite).all()
        and not np.isnan([settings["threshold"], settings["floor"]]).any()
    )


def renamed(parameters: Mapping[str, Floats]) -> Iterator[tuple[str, Floats]]:
    """The core keeps an intrinsic weight where other models have their bias."""
    for name, values in parameters.items():
        if (own := "bias" if name == "intrinsic" else name) in NEUTRAL:
            yield own, values


def changed(settings: Settings, neurons: Ints, parameters: Mapping[str, Floats]) -> Change:
    chosen = {name: values[neurons] for name, values in settings.items()}
    return Change(neurons, {**chosen, **dict(renamed(parameters))})


def foreseen(circuit: sl.Circuit, settings: Settings) -> list[Change]:
    """Return the first settings, and those after each of the circuit's policies."""
    policies = (changed(settings, each.neurons, each.changes) for each in circuit.policies)
    return [Change(np.arange(circuit.neuron_count), settings), *policies]


def stored_values(settings: Settings) -> dict[str, Floats]:
    """Return what is measured in the same steps as the potential. Infinities need none."""
    threshold = np.where(np.isinf(settings["threshold"]), 0, settings["threshold"])
    with np.errstate(over="ignore"):
        return {
            "potential": settings["potential"],
            "bias or intrinsic weight": settings["bias"],
            "reset": settings["reset"],
            "floor": np.where(np.isinf(settings["floor"]), 0, settings["floor"]),
            "threshold": threshold,
            "highest threshold": (threshold + settings["spread"]) * (settings["spread"] > 0),
            "subtracted amount": settings["subtract"] * threshold,
        }


def rounded_values(settings: Settings) -> dict[str, Floats]:
    """Return those of them that are rounded. A threshold that is only compared need not be."""
    values = stored_values(settings)
    del values["highest threshold"]
    values["threshold"] = values["threshold"] * (settings["spread"] > 0)
    return values


def rules_of(circuit: sl.Circuit) -> tuple[Ints, Settings]:
    """Return the number of each synapse's rule, and the rules' parameters.

    A synapse that does not learn has -1, and the last rule stands for none.
    """
    labels = circuit.synapses.rule
    numbers = [i if rule and rule.name == RULE else -1 for i, rule in enumerate(labels.values)]
    none = {"rate": 0.0, "window": 0.0, "c": 0.0, "low": -np.inf, "high": np.inf}
    given = [dict(r.parameters) if r and r.name == RULE else none for r in (*labels.values, None)]
    table = {name: np.array([each[name] for each in given]) for name in RULE_PARAMETERS}
    return np.array(numbers, np.int64)[labels.index], table
