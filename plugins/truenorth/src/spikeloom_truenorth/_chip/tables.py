"""A chip's arrays in the layout of _kernels/chip.h."""

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array, Bools
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.limits import AXON_TYPES, LINEAR, NO_RESET, NORMAL, SIDE

LANES, SLOTS = 16, 16
TALLY = (
    *("tick", "busy_slots", "spikes", "synaptic_events", "hops", "merged"),
    *("sank_at", "sank_neuron", "clamped_at", "clamped_neuron"),
)

_BYTES_A_NEURON = 160
_NEURON = np.dtype(
    [
        *((name, "i4") for name in ("threshold", "reset", "floor", "mask", "target")),
        ("hops", "u2"),
        *((name, "u1") for name in ("delay", "reset_mode", "saturate", "probed")),
        *((name, "u1") for name in ("reversal", "random_leak")),
        ("random_weights", "u1", AXON_TYPES),
    ]
)


def fixed_tables(chip: Chip, probed: Bools) -> dict[str, Array]:
    """Return what no run changes."""
    sl.require_memory(len(chip) * SIDE * _BYTES_A_NEURON, f"Simulating {len(chip):,} cores")
    given, cores = chip.neurons.ravel(), chip.target_cores().ravel()
    derived = {
        "target": np.where(cores >= 0, cores * SIDE + given["axon"], -1),
        "hops": chip.hops().ravel(),
        "probed": probed,
    }
    neurons = _aligned(np.empty(len(given), _NEURON))
    for name in _NEURON.names or ():
        neurons[name] = derived[name] if name in derived else given[name]

    floors = _floors(neurons, chip.inclusive)
    rare = (
        given["reversal"] | given["random_leak"] | (neurons["random_weights"].view("u4")[:, 0] > 0)
    )
    rare |= (given["mask"] > 0) & ~given["saturate"]
    kinds = np.stack([given["leak"] != 0, rare]).reshape(2, len(chip), -1, LANES).max(axis=-1)
    blocks = np.empty((len(floors), AXON_TYPES + 2, LANES), np.int16)
    blocks[:, :AXON_TYPES] = given["weights"].reshape(-1, LANES, AXON_TYPES).transpose(0, 2, 1)
    blocks[:, -2], blocks[:, -1] = given["leak"].reshape(-1, LANES), floors[:, 0].clip(-(2**15))
    tables: dict[str, Array] = {
        "axon_types": chip.axon_types,
        "crossbar": chip.crossbar,
        "blocks": blocks,
        "kinds": np.packbits(kinds.transpose(1, 0, 2), axis=-1, bitorder="little"),
        "floors": floors,
    }
    return {"neurons": neurons, **{name: _aligned(each) for name, each in tables.items()}}


def first_state(chip: Chip) -> dict[str, Array]:
    """Return what runs change, as it is at tick 0, when every core has work."""
    due = np.zeros((SLOTS, len(chip)), bool)
    due[0] = True
    start = {"busy_slots": 1, "sank_at": -1, "clamped_at": -1}
    return {
        "gaps": (chip.neurons["potential"] - chip.neurons["threshold"]).ravel(),
        "queue": np.zeros((SLOTS, len(chip), SIDE // 64), np.uint64),
        "due": core_bits(due),
        "restless": np.full(len(chip), 2 ** (SIDE // LANES) - 1, np.uint16),
        "tally": np.array([start.get(name, 0) for name in TALLY], np.int64),
    }


def core_bits(cores: Bools) -> Array:
    """Return each row as words of 64 bits."""
    padded = np.pad(cores, ((0, 0), (0, -cores.shape[1] % 64)))
    return np.packbits(padded, axis=1, bitorder="little").view(np.uint64)


def scratch(cores: int) -> dict[str, Array]:
    blocks = cores * SIDE // LANES
    return {
        "work": np.zeros(cores, np.int32),
        "listed": np.zeros(blocks + cores, np.int32),
        "lanes": np.zeros(blocks, np.uint16),
        "fired": np.zeros(cores * SIDE, np.int32),
        "sent": np.zeros(2 * cores * SIDE, np.uint64),
    }


def copies(arrays: dict[str, Array]) -> dict[str, Array]:
    return {name: _aligned(each) for name, each in arrays.items()}


def _floors(neurons: Array, inclusive: bool) -> Array:
    threshold, floor, mode = neurons["threshold"], neurons["floor"], neurons["reset_mode"]
    saturate = neurons["saturate"] > 0
    keep = -(~saturate & (mode != NORMAL)).astype(np.int32)
    add = np.select(
        [saturate, mode == NO_RESET, mode == LINEAR],
        [-floor - threshold, 0, floor],
        -neurons["reset"] - threshold,
    )
    rows = (int(bool(inclusive)) - floor - threshold, keep, add)
    return np.stack([row.reshape(-1, LANES) for row in rows], axis=1, dtype=np.int32)


def _aligned(array: Array) -> Array:
    """Return a copy that begins on a cache line, so that no row or neuron lies across two."""
    raw = np.empty(array.nbytes + 64, np.uint8)
    first = -raw.ctypes.data % 64
    copy = raw[first : first + array.nbytes].view(array.dtype).reshape(array.shape)
    copy[...] = array
    return copy
