"""The commands of the chip's port, and the memory images that are made of them."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from spikeloom_digital_rtl._arrays import Array, Ints
from spikeloom_digital_rtl._compiler import words
from spikeloom_digital_rtl._compiler.design import Design

_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


class Operation(IntEnum):
    STAGE = 0
    WRITE = 1
    READ = 2
    SEND = 3
    TICK = 4
    CLEAR = 5


class Memory(IntEnum):
    REGISTERS = 0
    CONFIGURATION = 1
    STATUS = 2
    WEIGHTS = 3
    ROUTES = 4
    COUNTERS = 5


class Image(NamedTuple):
    """Words of a memory, as rows of 32-bit parts, each with its core and address as one number."""

    memory: Memory
    places: Ints
    parts: Array
    bits: int


def images(design: Design) -> list[Image]:
    """Return all that has to be written to a cleared chip."""
    placed, everyone = design.placed, np.arange(design.placed.neurons)
    routes, to_axon = placed.routes, placed.routes.kind == words.TO_AXON
    # Axons are numbered after the neurons, so that one lookup serves every kind of route.
    target = routes.target + to_axon * placed.neurons
    entries = {
        "core": np.append(placed.core, placed.axon_core)[target],
        "kind": routes.kind,
        "index": np.append(placed.slot, placed.axon_slot)[target],
        "delay": routes.delay % 2**design.delay_bits,
    }
    return [
        _image(Memory.REGISTERS, core_places(design), words.WRITTEN_REGISTERS, design.registers),
        configuration_image(design, everyone, design.configuration),
        status_image(design, everyone, design.status),
        weight_image(design, design.weights),
        _image(Memory.ROUTES, np.arange(len(target)), words.ROUTE, entries),
    ]


def configuration_image(design: Design, neurons: Ints, rows: Array) -> Image:
    layout = words.configuration_layout(design.hardware.bits, design.route_bits)
    return _image(Memory.CONFIGURATION, neuron_places(design)[neurons], layout, rows)


def status_image(design: Design, neurons: Ints, rows: Array) -> Image:
    layout = words.status_layout(design.hardware.bits)
    return _image(Memory.STATUS, neuron_places(design)[neurons], layout, rows)


def weight_image(design: Design, weights: Ints) -> Image:
    rows = {"learns": design.placed.synapse_rule >= 0, "weight": weights}
    layout = words.synapse_layout(design.hardware.bits)
    return _image(Memory.WEIGHTS, synapse_places(design), layout, rows)


def core_places(design: Design) -> Ints:
    return np.arange(design.placed.cores) << 24


def neuron_places(design: Design) -> Ints:
    return design.placed.core << 24 | design.placed.slot


def synapse_places(design: Design) -> Ints:
    placed = design.placed
    address = placed.slot[placed.receiver] * design.hardware.axons + placed.axon_slot[placed.axon]
    return placed.core[placed.receiver] << 24 | address


def destinations(design: Design, kind: int, neurons: Ints) -> Ints:
    """Return the places to which SEND takes a forced spike or a current."""
    return design.placed.core[neurons] << 24 | kind << 20 | design.placed.slot[neurons] << 12


def commands(operation: int, memory: int, places: ArrayLike, parts: Array) -> Array:
    """Return a row of a command's 48 high and 32 low bits. Each row of `parts` is staged first."""
    result = np.zeros((*parts.shape, 2), np.int64)
    result[:, :, 1] = parts[:, ::-1]
    result[:, -1, 0] = operation << 44 | memory << 40 | np.asarray(places)
    return result.reshape(-1, 2)


def hex_lines(*columns: tuple[Array, int], separator: str = " ") -> bytes:
    """Write columns of so many bits each. A column holds numbers, or rows of parts."""
    pieces, count = [], len(columns[0][0])
    for values, bits in columns:
        parts = values if values.ndim == 2 else np.stack([values, values >> 32], axis=1)
        octets = parts[:, ::-1].astype(">u4", order="C").view(np.uint8)
        digits = np.stack([octets >> 4, octets & 15], axis=2).reshape(count, 8 * parts.shape[1])
        pieces += [_DIGITS[digits[:, -bits // 4 :]], _repeated(separator, count)]
    return np.hstack([*pieces[:-1], _repeated("\n", count)]).tobytes()


def _repeated(text: str, count: int) -> Array:
    return np.tile(np.frombuffer(text.encode(), np.uint8), (count, 1))


def _image(
    memory: Memory, places: Ints, layout: words.Layout, rows: Array | dict[str, Array]
) -> Image:
    return Image(memory, places, layout.pack(rows), layout.bits)
