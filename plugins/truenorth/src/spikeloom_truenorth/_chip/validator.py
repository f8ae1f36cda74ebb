"""Checks a chip against every limit of the hardware. It knows nothing of the compiler."""

from collections.abc import Iterator

import numpy as np

import spikeloom as sl
from spikeloom.arguments import flag
from spikeloom_truenorth._arrays import Array, Bools
from spikeloom_truenorth._chip import limits
from spikeloom_truenorth._chip.description import NEURON, Chip

RANGES = {
    "weights": (-limits.MAX_WEIGHT, limits.MAX_WEIGHT),
    "leak": (-limits.MAX_WEIGHT, limits.MAX_WEIGHT),
    "threshold": (0, limits.MAX_THRESHOLD),
    "floor": (0, limits.MAX_THRESHOLD),
    "mask": (0, limits.MAX_THRESHOLD),
    "reset": (-limits.MAX_POTENTIAL, limits.MAX_POTENTIAL),
    "potential": (limits.MIN_POTENTIAL, limits.MAX_POTENTIAL),
    "reset_mode": (limits.NORMAL, limits.NO_RESET),
    "offset": (-limits.MAX_OFFSET, limits.MAX_OFFSET),
    "axon": (-1, limits.SIDE - 1),
    "delay": (1, limits.MAX_DELAY),
    "output": (-1, 2**31 - 1),
}
MAX_POSITION = 2**20
_FAULTS_SHOWN = 5


def validate(chip: Chip, *, any_reset: bool = False) -> None:
    """Raise InputError, naming core, neuron and field, if the hardware could not hold `chip`.

    One source says that a reset is stored as ±(2^k - 1). `any_reset` allows the others too.
    """
    _check_shapes(chip)
    any_reset = flag(any_reset, "any_reset")
    faults = list(_core_faults(chip)) or list(_neuron_faults(chip, any_reset))
    if faults:
        raise sl.InputError(" ".join(faults[:_FAULTS_SHOWN]))


def name_core(chip: Chip, core: int) -> str:
    x, y = chip.positions[core]
    return f"core {core} at ({x}, {y})"


def _check_shapes(chip: Chip) -> None:
    if not isinstance(chip, Chip) or not len(chip):
        raise sl.InputError(f"Expected a Chip with at least one core, not {chip!r:.60}.")
    layouts: dict[str, tuple[tuple[int, ...], object]] = {
        "positions": ((2,), np.int64),
        "axon_types": ((limits.SIDE,), np.uint8),
        "crossbar": ((limits.SIDE, limits.SIDE // 8), np.uint8),
        "neurons": ((limits.SIDE,), NEURON),
    }
    for name, (shape, kind) in layouts.items():
        array, wanted = getattr(chip, name), (len(chip), *shape)
        if not isinstance(array, np.ndarray) or array.shape != wanted or array.dtype != kind:
            raise sl.InputError(
                f"The chip's {name} must have the shape {wanted}, and the type that Chip.empty "
                "gives it. Write into that array rather than replace it."
            )


def _core_faults(chip: Chip) -> Iterator[str]:
    if (outside := (chip.positions < 0) | (chip.positions > MAX_POSITION)).any():
        core = name_core(chip, np.argwhere(outside)[0, 0])
        yield f"The {core} is off the grid, which runs from 0 to {MAX_POSITION:,}."
    elif (shared := chip._cores_at(*chip.positions.T) != np.arange(len(chip))).any():
        yield f"The {name_core(chip, int(shared.argmax()))} has the position of another core."
    if (unknown := chip.axon_types >= limits.AXON_TYPES).any():
        core, axon = np.argwhere(unknown)[0]
        yield (
            f"In {name_core(chip, core)}, axon {axon}: the type is {chip.axon_types[core, axon]}, "
            f"but must be from 0 to {limits.AXON_TYPES - 1}."
        )


def _neuron_faults(chip: Chip, any_reset: bool) -> Iterator[str]:
    neurons = chip.neurons

    def fault(field: str, wrong: Bools, rule: str) -> Iterator[str]:
        if wrong.any():
            core, neuron = np.unravel_index(wrong.argmax(), wrong.shape)[:2]
            where, value = name_core(chip, int(core)), neurons[field][core, neuron].tolist()
            yield f"In {where}, neuron {neuron}: {field} is {value}, but {rule}."

    for field, (low, high) in RANGES.items():
        values = np.ascontiguousarray(neurons[field])
        yield from fault(field, (values < low) | (values > high), f"must be from {low} to {high}")
    yield from fault("mask", _has_gaps(neurons["mask"]), "must be 2^k - 1")
    if not any_reset:
        yield from fault("reset", _has_gaps(np.abs(neurons["reset"])), "must be ±(2^k - 1)")
    sends = neurons["axon"] >= 0
    yield from fault("output", sends & (neurons["output"] >= 0), "it already sends to an axon")
    yield from fault("offset", sends & (chip.target_cores() < 0), "there is no core there")


def _has_gaps(values: Array) -> Bools:
    return np.asarray(values & (values + 1) != 0)
