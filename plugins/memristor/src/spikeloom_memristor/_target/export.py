"""The target's own files: conductance maps, what rows and columns stand for, and a netlist."""

import io
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.files import write_spikes, write_table
from spikeloom_memristor._arrays import netlist
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.indexing import ranges, sum_by
from spikeloom_memristor._target.picture import draw_tiles
from spikeloom_memristor._target.placement import Placement
from spikeloom_memristor._target.tiles import Tiles, program

_BYTES_A_RESISTOR = 250  # Its line, while the netlist is put together.


def files(
    circuit: sl.Circuit,
    hardware: Hardware,
    seed: int,
    tiles: Tiles,
    run: tuple[sl.Job, sl.Spikes] | None,
) -> dict[str, str | bytes]:
    """The netlist drives every row or, given a run and all its spikes, its busiest tick's."""
    wire = hardware.faults.wire_resistance
    sl.require_memory(
        _BYTES_A_RESISTOR * (1 + 2 * bool(wire)) * tiles.devices
        + 32 * len(tiles.rows)
        + 32 * tiles.count * hardware.rows * int(np.diff(tiles.first_column).max(initial=0) + 1),
        f"Exporting {tiles.devices:,} devices",
    )
    cells, _ = program(circuit, hardware, seed)
    placed, title, driven = cells.placed, "every row driven", np.ones(len(tiles.delay), bool)
    if run:
        tick, driven = _busiest(tiles, run[1], run[0].ticks)
        title = f"driven as on tick {tick}"
    volts = hardware.read_voltage * driven[placed.row_axon]

    # Here every tile begins at row 0.
    padded = cells.maps(np.arange(tiles.count))
    height = padded.shape[1]
    rolled = (np.arange(height) - placed.heights[:, None]) % max(height, 1)
    maps = np.take_along_axis(padded, rolled[..., None], axis=1)
    stored = io.BytesIO()
    np.save(stored, maps)
    result: dict[str, str | bytes] = {
        "conductances.npy": stored.getvalue(),
        "conductances.png": draw_tiles(maps, placed, hardware.device),
        "rows.csv": _rows(placed, volts),
        "columns.csv": _columns(placed, tiles, volts),
        "tiles.cir": _netlist(f"Tiles of memristors, {title}", maps, placed, volts, wire),
    }
    if run:
        job, spikes = run
        kept = slice(None) if job.record is None else np.isin(spikes.neurons, job.record)
        for name, pair in ("input", job.spikes), ("spikes", [each[kept] for each in spikes]):
            write_spikes(text := io.StringIO(), *pair)
            result[f"{name}.csv"] = text.getvalue()
    return result


def _busiest(tiles: Tiles, spikes: sl.Spikes, ticks: int) -> tuple[int, NDArray[np.bool_]]:
    """Return the first tick on which the most axons are due, and which those are."""
    counts = np.diff(tiles.first_axon)[spikes.neurons]
    sl.require_memory(48 * int(counts.sum()), "Finding the busiest tick", "Export fewer ticks.")
    axons = ranges(tiles.first_axon[spikes.neurons], counts)
    due = np.repeat(spikes.ticks, counts) + tiles.delay[axons]
    times, how_many = np.unique(due[due < ticks], return_counts=True)
    tick = int(times[how_many.argmax()]) if len(times) else 0
    return tick, np.bincount(axons[due == tick], minlength=len(tiles.delay)) > 0


def _rows(placed: Placement, volts: Floats) -> str:
    order = np.lexsort((placed.row_slot, placed.row_tile))
    return _table(
        tile=placed.row_tile[order],
        row=placed.row_slot[order],
        neuron=placed.axon_source[placed.row_axon[order]],
        delay=placed.axon_delay[placed.row_axon[order]],
        volts=volts[order],
    )


def _columns(placed: Placement, tiles: Tiles, volts: Floats) -> str:
    converters, tile = tiles.converters, placed.column_tile
    currents = tiles.excess * np.repeat(volts, np.diff(tiles.rows["first_cell"]))
    bias = sum_by(placed.row_tile, volts * tiles.rows["bias"][:-1], tiles.count)[tile]
    return _table(
        tile=tile,
        column=np.arange(len(tile)) - tiles.first_column[tile],
        neuron=placed.column_neuron,
        weight_per_ampere=converters["gain"] * converters["step"] / converters["divisor"],
        amperes=bias + sum_by(tiles.column, currents, len(tile)),
        bias_amperes=bias,
    )


def _netlist(title: str, maps: Floats, placed: Placement, volts: Floats, wire: float) -> str:
    drive = np.zeros(maps.shape[:2])
    drive[placed.row_tile, placed.row_slot] = volts
    sizes = list(enumerate(zip(placed.heights.tolist(), (placed.widths + 1).tolist(), strict=True)))
    lines = chain.from_iterable(
        netlist.elements(f"t{tile}", maps[tile, :height, :width], drive[tile, :height], wire)
        for tile, (height, width) in sizes
    )
    return netlist.deck(title, lines, {f"t{tile}": width for tile, (_, width) in sizes})


def _table(**columns: NDArray[Any]) -> str:
    rows = zip(*(values.tolist() for values in columns.values()), strict=True)
    write_table(text := io.StringIO(), columns, rows)
    return text.getvalue()
