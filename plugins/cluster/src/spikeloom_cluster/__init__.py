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

__all__ = [
    "Configuration",
    "Instance",
    "Pipeline",
    "Plan",
    "Server",
    "Stage",
    "map_pipeline",
    "profile",
    "rank",
    "read_configurations",
    "read_servers",
    "this_instance",
    "write_configurations",
]
