"""Writes sampled potentials and weights as a table."""

from typing import TextIO

from spikeloom.core.watching import Traces
from spikeloom.files._table_output import write_table


def write_traces(stream: TextIO, traces: Traces) -> None:
    """Write CSV with a row for each sample, and a column for each potential and weight."""
    samples = zip(traces.ticks.tolist(), traces.potentials, traces.weights, strict=True)
    rows = (
        [tick, *potentials.tolist(), *weights.tolist()] for tick, potentials, weights in samples
    )
    write_table(stream, ["tick", *traces.columns], rows)
