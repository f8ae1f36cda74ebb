"""Simulation over MPI, resumable sweeps and mapped pipelines for spikeloom."""

from spikeloom_cluster._mapping.mapper import map_pipeline
from spikeloom_cluster._mapping.plan import Instance, Plan
from spikeloom_cluster._mapping.profiler import profile
from spikeloom_cluster._mapping.resources import (
    Configuration,
    Server,
    read_configurations,
    read_servers,
    write_configurations,
)
from spikeloom_cluster._mpi import rank
from spikeloom_cluster._pipeline.pipeline import Pipeline
from spikeloom_cluster._pipeline.stage import Stage
from spikeloom_cluster._pipeline.station import this_instance
from spikeloom_cluster._pipeline.stream import Report, Stream
from spikeloom_cluster._sweeps.accounts import compare_runs
from spikeloom_cluster._sweeps.job import emit
from spikeloom_cluster._sweeps.record import Record, runs
from spikeloom_cluster._sweeps.sweep import sweep
from spikeloom_cluster._sweeps.table import Failure, Table, Usage

__all__ = [
    "Configuration",
    "Failure",
    "Instance",
    "Pipeline",
    "Plan",
    "Record",
    "Report",
    "Server",
    "Stage",
    "Stream",
    "Table",
    "Usage",
    "compare_runs",
    "emit",
    "map_pipeline",
    "profile",
    "rank",
    "read_configurations",
    "read_servers",
    "runs",
    "sweep",
    "this_instance",
    "write_configurations",
]
