"""A snapshot's arrays. They hold the image too, so they need no compiler to mean something.

The state is in the chip's terms, not the kernel's. It may come from a file, so it is checked.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom.arguments import whole_numbers
from spikeloom_truenorth._arrays import Array, Ints
from spikeloom_truenorth._chip.description import NEURON, Chip
from spikeloom_truenorth._chip.engine import MAX_TICK
from spikeloom_truenorth._chip.image import Image
from spikeloom_truenorth._chip.limits import MAX_POTENTIAL, MIN_POTENTIAL, SIDE
from spikeloom_truenorth._chip.tables import SLOTS
from spikeloom_truenorth._chip.validator import validate
from spikeloom_truenorth._compiler.shadow import Options

_VERSION = 1
_FIELDS = NEURON.names or ()
_SIZES = ("frame", "lead_in", "restless", "neurons_used", "axons_used")
_MAPS = ("neurons", "axons", "helpers", "helper_values", "helper_leads", "longest_delays")
_COUNTS = ("tick", "spikes", "synaptic_events", "hops", "merged")
_OVERFLOWS = ("sank_at", "clamped_at", "sank_neuron", "clamped_neuron")


class State(NamedTuple):
    """What runs change: three things on the chip, and two that the host counts."""

    tally: Mapping[str, int]
    potentials: Array
    waiting: Array
    fired: Ints
    last_arrival: int


def of_image(image: Image, options: Options) -> dict[str, Array]:
    """Return the part that no run changes, which snapshots can share."""
    chip, fields = image.chip, {name: image.chip.neurons[name] for name in _FIELDS}
    arrays = {
        "version": np.array([_VERSION]),
        "options": np.array([options.bin_width, options.weight_bits], float),
        "chip/positions": chip.positions.copy(),
        "chip/axon_types": chip.axon_types.copy(),
        "chip/crossbar": chip.crossbar.copy(),
        "chip/inclusive": np.array([chip.inclusive], np.uint8),
        **{f"chip/{k}": v.astype("u1" if v.itemsize == 1 else "i4") for k, v in fields.items()},
        "image/sizes": np.array([getattr(image, name) for name in _SIZES], np.int64),
        "image/origins": image.origins.astype(np.int32),
        **{f"image/{name}": getattr(image, name)[: len(image.neurons)].copy() for name in _MAPS},
    }
    for values in arrays.values():
        values.flags.writeable = False
    return arrays


def of_state(state: State) -> dict[str, Array]:
    return {
        "counts": np.array([state.tally[name] for name in _COUNTS]),
        "overflows": np.array([state.tally[name] for name in _OVERFLOWS]),
        "potentials": state.potentials.astype(np.int32),
        "waiting": state.waiting,
        "fired": state.fired.copy(),
        "last_arrival": np.array([state.last_arrival]),
    }


def read(arrays: Any, own: Mapping[str, Array], image: Image) -> tuple[Image, State]:
    """Return a snapshot's image and state. Where it has `own`, the image is the one given."""
    try:
        if (version := int(arrays["version"][0])) > _VERSION:
            raise sl.UnsupportedError(
                f"The snapshot is version {version} of truenorth's, but this reads version "
                f"{_VERSION}. Upgrade spikeloom-truenorth."
            )
        bin_width, weight_bits = arrays["options"].tolist()
        if not all(arrays[k] is v or np.array_equal(arrays[k], v) for k, v in own.items()):
            image = _image(arrays, len(image.neurons))
        state = _state(arrays, image)
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise sl.InputError("The snapshot is damaged. Take it again.") from error
    if [bin_width, weight_bits] != own["options"].tolist():
        raise sl.InputError(
            f"The snapshot was taken with {bin_width=:g} and {weight_bits=:g}. "
            "Give truenorth the same options."
        )
    return image, state


def _image(arrays: Mapping[str, Array], count: int) -> Image:
    chip = Chip.empty(arrays["chip/positions"])
    chip.inclusive = bool(_taken(arrays, "chip/inclusive", (1,), 0, 1)[0])
    tables = {"axon_types": chip.axon_types, "crossbar": chip.crossbar}
    for name, table in (tables | {name: chip.neurons[name] for name in _FIELDS}).items():
        table[...] = given = _taken(arrays, f"chip/{name}", table.shape, -(2**31), 2**31)
        if not np.array_equal(table, given):
            raise ValueError(f"{name} does not fit its field")
    validate(chip)
    frame, lead_in, restless, *used = _taken(arrays, "image/sizes", (5,), 0, 2**30).tolist()
    if not frame:
        raise ValueError("a tick takes no time")
    last = chip.neurons.size - 1
    ranges = (0, last), (-1, last), (-1, last), (MIN_POTENTIAL, MAX_POTENTIAL), (0, 2**30), (0,)
    maps = {
        name: _taken(arrays, f"image/{name}", (count,), *bounds).astype(np.int64)
        for name, bounds in zip(_MAPS, ranges, strict=True)
    }
    origins = _taken(arrays, "image/origins", (last + 1,), -1, count - 1).copy()
    return Image(chip, frame, lead_in, bool(restless), used[0], used[1], origins, **maps)


def _state(arrays: Mapping[str, Array], image: Image) -> State:
    cores = len(image.chip)
    counts, overflows = _taken(arrays, "counts", (5,), 0), _taken(arrays, "overflows", (4,), -1)
    whole_numbers(overflows[2:], "neurons", -1, cores * SIDE - 1)
    return State(
        dict(zip(_COUNTS + _OVERFLOWS, counts.tolist() + overflows.tolist(), strict=True)),
        _taken(arrays, "potentials", (cores * SIDE,), 2 * MIN_POTENTIAL, 2 * MAX_POTENTIAL),
        _taken(arrays, "waiting", (SLOTS, cores, SIDE // 8), 0, 255),
        _taken(arrays, "fired", image.neurons.shape, 0).astype(np.int64),
        int(_taken(arrays, "last_arrival", (1,), 0)[0]),
    )


def _taken(
    arrays: Mapping[str, Array], name: str, shape: tuple[int, ...], low: int, high: int = MAX_TICK
) -> Array:
    return whole_numbers(arrays[name], name, low, high).reshape(shape)
