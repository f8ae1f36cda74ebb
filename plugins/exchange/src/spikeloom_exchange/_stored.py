"""The parts of a circuit that other formats have no field for, as JSON can hold them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_number

KEY = "spikeloom"
"""What they are filed under, in a format's metadata."""
VERSION = 1
SIDES = ("inputs", "outputs")


def stored_ports(circuit: sl.Circuit) -> dict[str, Any]:
    """Return the ports and the tick bound, with the version of this layout."""
    bound = circuit.tick_bound
    fields: dict[str, Any] = {
        "version": VERSION,
        "tick_bound": None if bound is None else int(bound),
    }
    for side in SIDES:
        fields[side] = {name: _stored_port(port) for name, port in getattr(circuit, side).items()}
    return fields


def restored_ports(fields: Mapping[str, Any]) -> dict[str, Any]:
    """Return the `inputs`, `outputs` and `tick_bound` of what `stored_ports` gave."""
    require_version(fields)
    bound, codings = fields["tick_bound"], sl.installed().codings
    restored: dict[str, Any] = {
        "tick_bound": None if bound is None else whole_number(bound, "The tick bound", 0, 2**62)
    }
    for side in SIDES:
        restored[side] = {
            name: sl.Terminal(codings[p["coding"]](**p["settings"]), p["neurons"], p["start"])
            for name, p in fields[side].items()
        }
    return restored


def require_version(fields: Mapping[str, Any]) -> None:
    if (version := whole_number(fields["version"], "Its metadata's version", 1)) > VERSION:
        raise sl.FileError(
            f"Its spikeloom metadata has version {version}, but this reads up to version "
            f"{VERSION}. Upgrade spikeloom-exchange."
        )


def stored_name(name: object) -> Any:
    if isinstance(name, tuple):
        return [stored_name(part) for part in name]
    plain = name.item() if isinstance(name, np.generic) else name
    if not isinstance(plain, str | int | float | None):
        raise sl.InputError(
            f"The neuron name {name!r} cannot be saved. Use text, numbers or tuples of them."
        )
    return plain


def restored_name(name: Any) -> Any:
    return tuple(map(restored_name, name)) if isinstance(name, list) else name


def _stored_port(port: sl.Terminal) -> dict[str, Any]:
    name = getattr(port.coding, "name", "")
    if sl.installed().codings.get(name) is not type(port.coding):
        raise sl.InputError(
            f"{port.coding} could not be loaded again. Supply its class through spikeloom_codings."
        )
    settings, neurons = port.coding.settings(), port.neurons.tolist()
    return {"coding": name, "settings": settings, "start": port.start, "neurons": neurons}
