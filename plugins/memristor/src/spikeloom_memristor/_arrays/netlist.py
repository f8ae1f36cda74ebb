"""Writes crossbars as SPICE netlists."""

from collections.abc import Iterable, Iterator

import numpy as np

from spikeloom_memristor._arrays.quantities import Floats


def elements(name: str, cells: Floats, voltages: Floats, wire_resistance: float) -> Iterator[str]:
    """Yield the lines of one crossbar. The source `v{name}c{j}` measures column j's current."""
    rows, columns = cells.shape
    for i, volts in enumerate(voltages.tolist()):
        yield f"v{name}r{i} {name}r{i} 0 {volts!r}"
    for j in range(columns):
        yield f"v{name}c{j} {name}c{j} 0 0"
    with np.errstate(divide="ignore", over="ignore"):
        resistances = np.minimum(1 / cells, 1e30).tolist()
    for i, row in enumerate(resistances):
        for j, ohms in enumerate(row):
            if not wire_resistance:
                yield f"r{name}m{i}_{j} {name}r{i} {name}c{j} {ohms!r}"
                continue
            top, bottom = f"{name}r{i}_{j}", f"{name}c{j}_{i}"
            before = f"{name}r{i}_{j - 1}" if j else f"{name}r{i}"
            after = f"{name}c{j}_{i + 1}" if i + 1 < rows else f"{name}c{j}"
            yield f"r{name}m{i}_{j} {top} {bottom} {ohms!r}"
            yield f"r{top} {before} {top} {wire_resistance!r}"
            yield f"r{bottom} {bottom} {after} {wire_resistance!r}"


def deck(title: str, lines: Iterable[str], columns: dict[str, int]) -> str:
    """Return a netlist with which `ngspice -b` prints the current of each crossbar's columns."""
    prints = [f"print i(v{name}c{j})" for name, count in columns.items() for j in range(count)]
    control = [".control", "set numdgt=15", "op", *prints, "quit", ".endc"]
    return "\n".join([f"* {title}", *lines, ".op", *control, ".end", ""])
