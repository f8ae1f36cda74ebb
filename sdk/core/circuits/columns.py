"""Turns what users give to a circuit into checked columns and labels."""

from collections.abc import Hashable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from spikeloom.core.circuits.tables import Rule, column, frozen
from spikeloom.core.errors import InputError, unknown_name
from spikeloom.core.registry import installed
from spikeloom.core.support.arguments import Floats, real_numbers


def checked_rule(name: str | None, parameters: Mapping[str, Any]) -> Rule | None:
    """Return the label of the synapses that learn by the rule `name`."""
    if name is None:
        for unknown in parameters:
            raise unknown_name("synapse parameter", unknown, ["weight", "delay", "rule"])
        return None
    rule = installed().learning_rules[name]
    values = rule.checked({**rule.defaults, **parameters})
    if any(value.ndim for value in values.values()):
        raise InputError(f"Each parameter of {name} must be one number. Connect groups in turn.")
    return Rule(name, tuple((key, float(value)) for key, value in values.items()))


def one_each(name: str, values: Floats, count: int) -> Floats:
    if values.shape not in ((), (1,), (count,)):
        raise InputError(
            f"{name} has shape {values.shape}, but there are {count} neurons. "
            "Give one value, or one for each."
        )
    return column(values, (count,), np.float64)


def brick_name(name: str) -> str:
    if not isinstance(name, str):
        raise InputError(f"brick must be a name, not {name!r}.")
    return name


def name_column(names: Iterable[Hashable], count: int) -> NDArray[np.object_]:
    listed = [names] if isinstance(names, str) else list(names)
    if len(listed) != count:
        raise InputError(f"There are {len(listed)} names for {count} neurons. Give one for each.")
    return frozen(np.fromiter(listed, object, count))


def position_column(positions: ArrayLike, count: int) -> Floats:
    values = real_numbers(positions, "A position")
    if values.shape not in ((3,), (count, 3)):
        raise InputError(f"positions must have shape ({count}, 3), not {values.shape}.")
    return frozen(np.broadcast_to(values, (count, 3)).copy())
