"""Writes a chip as RANC's input and configuration."""

import json
from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_truenorth._arrays import Bools
from spikeloom_truenorth._chip import limits
from spikeloom_truenorth._chip.description import Chip, idle_neurons
from spikeloom_truenorth._ranc.network import RancNetwork
from spikeloom_truenorth._ranc.reading import FIELDS

MAX_CORES = 4096
_MAX_PACKET_TICK = 10**7
_BYTES_A_CORE = 500_000


def lacking(chip: Chip) -> dict[str, Bools]:
    """Return the features of `chip` that RANC does not have, with the neurons that use each."""
    neurons = chip.neurons
    features = {
        "random thresholds": neurons["mask"] > 0,
        "random synapses": neurons["random_weights"].any(axis=-1),
        "leak reversal": neurons["reversal"],
        "random leaks": neurons["random_leak"],
        "the mode that does not reset": neurons["reset_mode"] == limits.NO_RESET,
        # At the deepest floor, the potential has already left the range that is vouched for.
        "a floor under the potential": neurons["saturate"]
        & (neurons["floor"] < limits.MAX_THRESHOLD),
    }
    return {name: users for name, users in features.items() if users.any()}


def require_room(cores: int, ticks: int) -> None:
    if cores > MAX_CORES or ticks > _MAX_PACKET_TICK:
        raise sl.CapacityError(
            f"RANC's files are written for at most {MAX_CORES:,} cores, with input up to chip tick "
            f"{_MAX_PACKET_TICK:,}. This has {cores:,} cores and input up to {ticks:,}. "
            "Export less."
        )
    sl.require_memory(cores * _BYTES_A_CORE, f"Writing {cores:,} cores as JSON")


def ranc_files(network: RancNetwork) -> dict[str, str]:
    """Return input.json and config.json, for a chip of which RANC lacks nothing.

    The output bus stands to the right of the cores. RANC gives every neuron a target, so an idle
    core beyond the bus takes the spikes of those that have none.
    """
    chip = network.chip
    width, height = (chip.positions.max(axis=0) + 1).tolist()
    bus, sink = [width, 0], [width + 1, 0]
    cores = [_core(chip, number, bus, sink) for number in range(len(chip))]
    cores.append(_core(Chip.empty([sink]), 0, bus, sink))
    packets: list[list[Any]] = [[] for _ in range(network.packets.ticks.max(initial=0) + 1)]
    for tick, axon in np.transpose(network.packets).tolist():
        core, place = divmod(axon, limits.SIDE)
        position = chip.positions[core].tolist()
        packets[tick].append(
            {"destination_core": position, "destination_axon": place, "destination_tick": 0}
        )
    output_bus = {"coordinates": bus, "num_outputs": network.columns}
    config = {
        "num_neurons": limits.SIDE,
        "num_axons": limits.SIDE,
        "num_cores_x": width + 2,
        "num_cores_y": height,
        "num_weights": limits.AXON_TYPES,
        "max_tick_offset": limits.MAX_DELAY + 1,
        "neuron_block_trace_verbosity": 0,
        "core_controller_trace_verbosity": 0,
        "scheduler_trace_verbosity": 0,
        "neuron_reset_type": int(chip.inclusive),
    }
    joined = ",\n".join(cores)
    return {
        "input.json": f'{{"packets":{_compact(packets)},\n"output_bus":{_compact(output_bus)},\n'
        f'"cores":[\n{joined}\n]}}\n',
        "config.json": json.dumps(config, indent=1) + "\n",
    }


def _core(chip: Chip, number: int, bus: list[int], sink: list[int]) -> str:
    position, bits = chip.positions[number], chip.synapses(number).T
    busy = (chip.neurons[number] != idle_neurons(1)) | bits.any(axis=1)
    neurons = chip.neurons[number, : np.flatnonzero(busy).max(initial=0) + 1]
    axons = np.flatnonzero(bits.any(axis=0)).max(initial=0) + 1
    outside = np.where(neurons["output"][:, None] >= 0, bus, sink) - position
    columns = {
        "weights": neurons["weights"],
        **{theirs: neurons[ours] for theirs, ours in FIELDS.items()},
        "negative_threshold": -neurons["floor"],
        "reset_mode": neurons["reset_mode"],
        "destination_core_offset": np.where(
            neurons["axon"][:, None] >= 0, neurons["offset"], outside
        ),
        "destination_axon": np.maximum(neurons["axon"], neurons["output"]).clip(0),
        "destination_tick": neurons["delay"] - 1,
    }
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    return _compact(
        {
            "coordinates": position.tolist(),
            "axons": chip.axon_types[number, :axons].tolist(),
            "neurons": [dict(zip(columns, row, strict=True)) for row in rows],
            "connections": bits[: len(neurons), :axons].astype(int).tolist(),
        }
    )


def _compact(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"))
