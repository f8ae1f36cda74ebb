"""Reading and writing users' files."""

from spikeloom.core.support.disk import checked_path, replacing, require_writable
from spikeloom.files._archives import read_arrays
from spikeloom.files._circuits import format_of
from spikeloom.files._spike_tables import read_spikes, write_spikes
from spikeloom.files._stored import StoredFormat
from spikeloom.files._table_columns import Column
from spikeloom.files._table_output import write_table
from spikeloom.files._tables import Table, read_table
from spikeloom.files._text import read_text
from spikeloom.files._trace_tables import write_traces

__all__ = [
    "Column",
    "StoredFormat",
    "Table",
    "checked_path",
    "format_of",
    "read_arrays",
    "read_spikes",
    "read_table",
    "read_text",
    "replacing",
    "require_writable",
    "write_spikes",
    "write_table",
    "write_traces",
]
