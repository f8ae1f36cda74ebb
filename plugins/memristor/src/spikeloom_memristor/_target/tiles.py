"""The programmed tiles, as the arrays that include/tiles.h and include/delays.h read."""

import numpy as np

import spikeloom as sl
from spikeloom_memristor._arrays.physics import Physics, Stream
from spikeloom_memristor._target.cells import Cells, write
from spikeloom_memristor._target.converters import Scaling, scale
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.indexing import starts, sum_by
from spikeloom_memristor._target.placement import place

_ROW = np.dtype([("first_cell", "i8"), ("tile", "i8"), ("bias", "f8"), ("load", "f8")])
_CONVERTER = np.dtype(
    [(name, "i8") for name in ("neuron", "tile")]
    + [(name, "f8") for name in ("gain", "offset", "low", "high", "step", "divisor")]
)


def program(circuit: sl.Circuit, hardware: Hardware, seed: int) -> tuple[Cells, Scaling]:
    """Return the circuit's cells as they are after writing, and how its columns are scaled."""
    placed = place(circuit, hardware.rows, hardware.columns)
    scaling = scale(placed, hardware)
    physics = Physics(hardware.device, hardware.faults, seed)
    return write(placed, scaling, hardware, physics), scaling


class Tiles:
    """Nothing here changes during a run, so machines can share it."""

    def __init__(self, circuit: sl.Circuit, hardware: Hardware, seed: int) -> None:
        device, faults, neurons = hardware.device, hardware.faults, circuit.neuron_count
        written, scaling = program(circuit, hardware, seed)
        cells, placed = written.through(faults.wire_resistance), written.placed
        self.count, self.devices = len(placed.widths), placed.devices
        self.volts, self.noise = hardware.read_voltage, faults.read_noise
        self.noise_stream = int(Stream.TILE_NOISE)

        self.fan_out = np.bincount(circuit.synapses.pre, minlength=neurons)
        self.first_axon = starts(np.bincount(placed.axon_source, minlength=neurons))
        self.source, self.delay = placed.axon_source, placed.axon_delay
        self.last = np.diff(placed.axon_source, append=-1) != 0
        self.first_row = starts(np.bincount(placed.row_axon, minlength=len(self.delay)))
        self.first_column = placed.first_column

        row = np.repeat(np.arange(len(cells.bias)), np.diff(cells.first))
        self.column = cells.column.astype(np.int32)
        self.excess = cells.siemens - cells.bias[row]
        self.rows = np.zeros(len(cells.first), _ROW)
        self.rows["first_cell"], rows = cells.first, self.rows[:-1]
        rows["tile"], rows["bias"] = placed.row_tile, cells.bias
        rows["load"] = cells.bias * (placed.widths[placed.row_tile] + 1)
        rows["load"] += sum_by(row, self.excess, len(rows))

        self.converters = converters = np.zeros(len(placed.column_tile), _CONVERTER)
        converters["neuron"], converters["tile"] = placed.column_neuron, placed.column_tile
        amperes_a_count = self.volts * scaling.slope * (device.g_max - device.g_min)
        converters["gain"] = 1 / (amperes_a_count * scaling.per_code)
        offsets = Physics(device, faults, seed).offsets(np.arange(len(converters)))
        converters["offset"] = offsets / self.volts * scaling.full_scale / scaling.per_code
        floored = ~scaling.signed & bool(faults.converter_bits)
        converters["low"], converters["high"] = np.where(floored, 0, -scaling.top), scaling.top
        converters["step"] = placed.column_step * scaling.per_code
        converters["divisor"] = placed.column_divisor
