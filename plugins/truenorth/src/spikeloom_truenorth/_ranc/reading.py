"""Reads RANC's input and configuration, and holds them to TrueNorth's limits."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Array
from spikeloom_truenorth._chip import limits
from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.simulator import checked_progress
from spikeloom_truenorth._chip.validator import MAX_POSITION, RANGES
from spikeloom_truenorth._ranc.documents import FilePath, Node, read_json
from spikeloom_truenorth._ranc.network import MAX_OUTPUTS, RancNetwork

FIELDS = {
    "leak": "leak",
    "positive_threshold": "threshold",
    "reset_potential": "reset",
    "current_potential": "potential",
}
"""RANC's names for the fields that it holds as they are."""


class _Sizes(NamedTuple):
    width: int
    height: int
    axons: int
    neurons: int
    types: int
    slots: int


def read_ranc(
    input_path: FilePath, config_path: FilePath, *, progress: Callable[[int], None] | None = None
) -> RancNetwork:
    """Return the network of RANC's two files. A fault names the core, the neuron and the field.

    `progress` is called with the number of cores read.
    """
    config = read_json(config_path)
    if isinstance(config.value, dict) and "cores" in config.value:
        config.refuse("this is an input file. Give the input first, and then the configuration.")
    sizes = _Sizes(
        config.number("num_cores_x", 1, MAX_POSITION),
        config.number("num_cores_y", 1, MAX_POSITION),
        config.number("num_axons", 1, limits.SIDE),
        config.number("num_neurons", 1, limits.SIDE),
        config.number("num_weights", 1, limits.AXON_TYPES),
        config.number("max_tick_offset", 2, limits.MAX_DELAY + 1),
    )
    inclusive = bool(config.number("neuron_reset_type", 0, 1))
    return _Reader(read_json(input_path), sizes).network(inclusive, checked_progress(progress))


class _Reader:
    def __init__(self, document: Node, sizes: _Sizes) -> None:
        self.document, self.sizes = document, sizes
        bus = document.child("output_bus")
        self.bus = self._position(bus, "coordinates")
        self.outputs = bus.number("num_outputs", 0, MAX_OUTPUTS)
        self.numbers: dict[tuple[int, int], int] = {}
        self.cores: list[Node] = []
        self.lost: list[str] = []
        for number, value in enumerate(document.items("cores")):
            core = Node(value, f"{document.place}, core {number}")
            position = self._position(core, "coordinates")
            if position == self.bus or position in self.numbers:
                other = (
                    "the output bus" if position == self.bus else f"core {self.numbers[position]}"
                )
                core.refuse(f"coordinates {list(position)} are those of {other}. Move one.")
            self.numbers[position] = number
            self.cores.append(Node(value, f"{core.place} at {position}"))

    def network(self, inclusive: bool, progress: Callable[[int], None] | None) -> RancNetwork:
        chip = Chip.empty(list(self.numbers) or [self.bus])
        chip.inclusive = inclusive
        for position, number in self.numbers.items():
            self._fill_core(chip, number, position)
            if progress:
                progress(number + 1)
        packets = self._packets()
        if self.lost:
            more = f", as do {len(self.lost) - 1:,} more" if self.lost[1:] else ""
            sl.warn(
                f"{self.lost[0]} sends to a position with no core{more}. Those spikes are lost."
            )
        return RancNetwork(chip, packets, self.outputs)

    def _fill_core(self, chip: Chip, number: int, position: tuple[int, int]) -> None:
        core, sizes = self.cores[number], self.sizes
        types = core.numbers(core.field("axons"), "axons", sizes.axons, 0, sizes.types - 1)
        chip.axon_types[number, : len(types)] = types
        bits = np.zeros((limits.SIDE, limits.SIDE), np.uint8)
        for place, value in enumerate(core.items("connections", sizes.neurons)):
            neuron = Node(value, f"{core.place}, neuron {place}")
            row = neuron.numbers(value, "connections", sizes.axons, 0, 1)
            bits[: len(row), place] = row
        chip.crossbar[number] = np.packbits(bits, axis=1, bitorder="little")
        for place, value in enumerate(core.items("neurons", sizes.neurons)):
            neuron, record = (
                Node(value, f"{core.place}, neuron {place}"),
                chip.neurons[number, place],
            )
            self._fill_neuron(record, neuron, chip.axon_types[number, bits[:, place] > 0])
            self._fill_target(record, neuron, position)

    def _fill_neuron(self, record: Array, neuron: Node, used_types: Array) -> None:
        given = neuron.field("weights")
        weights = neuron.numbers(given, "weights", self.sizes.types, *RANGES["weights"])
        if len(weights) <= (needed := int(used_types.max(initial=0))):
            neuron.refuse(f"weights is {weights}, so it has none for axons of type {needed}.")
        record["weights"][: len(weights)] = weights
        for theirs, ours in FIELDS.items():
            record[ours] = neuron.number(theirs, *RANGES[ours])
        record["floor"] = -neuron.number("negative_threshold", -limits.MAX_THRESHOLD, 0)
        record["reset_mode"] = neuron.number("reset_mode", 0, 1, " RANC has no other mode.")

    def _fill_target(self, record: Array, neuron: Node, position: tuple[int, int]) -> None:
        offset = neuron.pair("destination_core_offset", *RANGES["offset"])
        target = position[0] + offset[0], position[1] + offset[1]
        self._require_on_grid(neuron, "destination_core_offset", target)
        if target == self.bus:
            why = " It is a column of the output bus."
            record["output"] = neuron.number("destination_axon", 0, self.outputs - 1, why)
            neuron.number("destination_tick", 0, self.sizes.slots - 1)
            return
        axon, wait = self._axon_and_wait(neuron)
        if target in self.numbers:
            record["offset"], record["axon"], record["delay"] = offset, axon, wait + 1
        else:
            self.lost.append(neuron.place)

    def _packets(self) -> sl.Spikes:
        ticks, axons = [], []
        for tick, values in enumerate(self.document.items("packets")):
            for number, value in enumerate(self.document.listed(values, f"packets[{tick}]")):
                packet = Node(value, f"{self.document.place}, packets[{tick}][{number}]")
                target = self._position(packet, "destination_core")
                axon, wait = self._axon_and_wait(packet)
                if target in self.numbers:
                    ticks.append(tick + wait)
                    axons.append(self.numbers[target] * limits.SIDE + axon)
                else:
                    self.lost.append(packet.place)
        return sl.Spikes.sorted(np.array(ticks, np.int64), np.array(axons, np.int64))

    def _axon_and_wait(self, sender: Node) -> tuple[int, int]:
        why = " It is the delay minus 1, and RANC would drop a later spike."
        return (
            sender.number("destination_axon", 0, self.sizes.axons - 1),
            sender.number("destination_tick", 0, self.sizes.slots - 2, why),
        )

    def _position(self, node: Node, name: str) -> tuple[int, int]:
        position = node.pair(name, 0, MAX_POSITION)
        self._require_on_grid(node, name, position)
        return position

    def _require_on_grid(self, node: Node, name: str, position: tuple[int, int]) -> None:
        width, height = self.sizes.width, self.sizes.height
        if not (0 <= position[0] < width and 0 <= position[1] < height):
            node.refuse(
                f"{name} gives the position {position}, outside the grid of {width} x {height}. "
                "Mend it, or num_cores_x and num_cores_y."
            )
