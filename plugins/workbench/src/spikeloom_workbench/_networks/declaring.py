"""Checks a wiring, policy or port against the parts of its template, as soon as it is given."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_workbench._networks.checks import Shape
from spikeloom_workbench._networks.choosing import choose
from spikeloom_workbench._networks.origins import current_line
from spikeloom_workbench._networks.paths import Paths, listed
from spikeloom_workbench._networks.patterns import Pattern
from spikeloom_workbench._networks.plans import Chosen, Order, Plan, Wiring
from spikeloom_workbench._networks.values import (
    Proportional,
    SynapseValue,
    Value,
    checked_delay,
    checked_weight,
    neuron_value,
)


def wiring_of(
    plan: Plan,
    pre: Paths,
    post: Paths,
    pattern: Pattern,
    weight: Value | Proportional,
    delay: Value | Proportional,
    rule: str | None,
    parameters: Mapping[str, float],
) -> tuple[Wiring, float]:
    """Return the wiring, and how many synapses it is expected to make."""
    if not isinstance(pattern, Pattern):
        raise sl.InputError(
            f"Expected a pattern such as OneToOne() or Random(0.1), not {pattern!r:.60}."
        )
    if not isinstance(rule, str | None):
        raise sl.InputError(f"rule must be the name of a learning rule, not {rule!r:.40}.")
    trial = sl.Circuit()
    trial.connect([], [], rule=rule, **parameters)
    start, end = (Chosen(listed(paths), plan._size.neurons) for paths in (pre, post))
    sources, targets = (choose(plan, each.paths).ids.ravel() for each in (start, end))
    count, shape = pattern._count(sources, targets), pattern._value_shape(sources, targets)
    weights = _fitting(checked_weight(weight), "weight", shape)
    delays = _fitting(checked_delay(delay), "delay", shape)
    return Wiring(start, end, pattern, weights, delays, rule, parameters, current_line()), count


def order_of(plan: Plan, when: Any, neurons: Paths, changes: Mapping[str, Value]) -> Order:
    if not changes:
        raise sl.InputError("A policy must change something, such as learning, reward or a bias.")
    trigger = when if isinstance(when, sl.Trigger) else sl.Trigger(at=when)
    shape = choose(plan, paths := listed(neurons)).ids.shape
    values = {name: neuron_value(value, name, shape) for name, value in changes.items()}
    return Order(trigger, Chosen(paths, plan._size.neurons), values, current_line())


def terminal_of(
    plan: Plan, neurons: Paths, coding: sl.Coding | None, start: int | None
) -> sl.Terminal:
    ids, port = choose(plan, listed(neurons))
    like = port or sl.Terminal(sl.Raster(shape=ids.shape), ids)
    coding = like.coding if coding is None else coding
    return sl.Terminal(coding, ids, like.start if start is None else start)


def _fitting(value: SynapseValue, what: str, shape: Shape | None) -> SynapseValue:
    if not isinstance(value, np.ndarray) or not value.ndim:
        return value
    if shape is None:
        raise sl.InputError(
            f"This wiring finds its own pairs, so its {what} cannot be a list. "
            "Give one number or a distribution."
        )
    with suppress(ValueError):
        return np.broadcast_to(value, shape)
    raise sl.InputError(
        f"The {what} has shape {value.shape}, but the synapses have shape {shape}. "
        "Give one value, or one for each."
    )
