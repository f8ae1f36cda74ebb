"""Builds a larger corelet out of others, each as often as it is wanted."""

from collections.abc import Mapping
from typing import TypeAlias

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Ints, starts
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.limits import GRID, MAX_CHIPS, SIDE
from spikeloom_truenorth._compiler.corelets import Corelet
from spikeloom_truenorth._compiler.placement import arrange, route

Connector: TypeAlias = tuple[str, str]
"""The name of a part, and that of one of its connectors."""


def assemble(
    parts: Mapping[str, Corelet],
    links: Mapping[Connector, Connector] | None = None,
    *,
    name: str = "assembly",
) -> Corelet:
    """Connect copies of corelets pin by pin, and place them on one grid.

    `links` maps an output connector to an input connector, each given as (part, connector). By
    default, parts are joined wherever their connectors bear each other's names. The connectors
    that stay free become those of the result, as "part.connector".
    """
    parts = _checked(parts)
    firsts = dict(zip(parts, starts(np.array([len(p.chip) for p in parts.values()])), strict=True))
    inputs, outputs = (
        {
            (part, connector): pins + SIDE * firsts[part]
            for part, corelet in parts.items()
            for connector, pins in getattr(corelet, side).items()
        }
        for side in ("inputs", "outputs")
    )
    if links is None:
        links = {(a, b): (b, a) for a, b in outputs if (b, a) in inputs}
    elif not isinstance(links, Mapping):
        raise sl.InputError(f"links must be a dict from connector to connector, not {links!r:.60}.")
    chips = [corelet.chip for corelet in parts.values()]
    axons = np.concatenate([_targets(p.chip, firsts[part]) for part, p in parts.items()])
    for source, target in links.items():
        senders, receivers = _taken(outputs, source, "output"), _taken(inputs, target, "input")
        if len(senders) != len(receivers):
            raise sl.InputError(
                f"{source} has {len(senders)} pins, but {target} has {len(receivers)}. "
                "Link connectors of equal size."
            )
        axons[senders] = receivers
    chip = _placed(chips, axons)
    free = np.concatenate([np.empty(0, np.int64), *outputs.values()])
    chip.neurons["output"] = -1
    chip.neurons.reshape(-1)["output"][free] = np.arange(len(free))
    named = ({".".join(key): pins for key, pins in side.items()} for side in (inputs, outputs))
    return Corelet(name, chip, next(named), next(named), next(iter(parts.values())).frame)


def _checked(parts: Mapping[str, Corelet]) -> dict[str, Corelet]:
    found = dict(parts) if isinstance(parts, Mapping) else {}
    if not found or not all(
        isinstance(k, str) and isinstance(v, Corelet) for k, v in found.items()
    ):
        raise sl.InputError(f"parts must be a dict from name to Corelet, not {parts!r:.60}.")
    if len(frames := {corelet.frame for corelet in found.values()}) > 1:
        raise sl.InputError(
            f"These corelets take {sorted(frames)} chip ticks a tick, so they would not keep step. "
            "Map their bricks in one program."
        )
    if (cores := sum(len(corelet.chip) for corelet in found.values())) > MAX_CHIPS * GRID**2:
        raise sl.CapacityError(
            f"These corelets have {cores:,} cores, and the limit is {MAX_CHIPS * GRID**2:,}."
        )
    return found


def _taken(free: dict[Connector, Ints], connector: Connector, side: str) -> Ints:
    named = isinstance(connector, tuple) and all(isinstance(each, str) for each in connector)
    if not named or connector not in free:
        raise sl.unknown_name(f"free {side} connector", connector, free)
    return free.pop(connector)


def _targets(chip: Chip, first_core: int) -> Ints:
    cores = chip.target_cores()
    return np.where(cores >= 0, (first_core + cores) * SIDE + chip.neurons["axon"], -1).ravel()


def _placed(chips: list[Chip], axons: Ints) -> Chip:
    senders = np.flatnonzero(axons >= 0)
    chip = Chip.empty(arrange(len(axons) // SIDE, senders // SIDE, axons[senders] // SIDE))
    for table in ("axon_types", "crossbar", "neurons"):
        getattr(chip, table)[:] = np.concatenate([getattr(each, table) for each in chips])
    route(chip, senders, axons[senders])
    return chip
