"""Writes sampled potentials and weights as a table."""

import os
from typing import TextIO

from spikeloom.core.errors import InputError
from spikeloom.core.support.disk import PathLike, replacing
from spikeloom.core.targets.watching import Traces
from spikeloom.files._table_output import write_table


def write_traces(file: TextIO | PathLike, traces: Traces) -> None:
    """Write CSV to a stream or a path: a row a sample, a column for each potential and weight."""
    if not isinstance(traces, Traces):
        raise InputError(f"Expected the traces of a run with watch=, not {traces!r:.60}.")
    if isinstance(file, str | os.PathLike):
        with replacing(file) as temporary, temporary.open("w", newline="") as stream:
            write_traces(stream, traces)
        return
    samples = zip(traces.ticks.tolist(), traces.potentials, traces.weights, strict=True)
    rows = (
        [tick, *potentials.tolist(), *weights.tolist()] for tick, potentials, weights in samples
    )
    write_table(file, ["tick", *traces.columns], rows)
