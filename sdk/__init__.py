"""Compose spiking algorithms like functions, and run them on any target."""

from spikeloom.comparing._comparison import Comparison, Trial
from spikeloom.comparing._trials import compare
from spikeloom.core.circuits.circuit import Circuit
from spikeloom.core.circuits.models import (
    LearningRule,
    NeuronModel,
    NeuronTick,
    Parameter,
    SynapseTick,
)
from spikeloom.core.circuits.policies import Policy, Trigger
from spikeloom.core.circuits.shares import Share
from spikeloom.core.circuits.tables import Labels, Neurons, Rule, Synapses
from spikeloom.core.circuits.terminal import Terminal
from spikeloom.core.codings import (
    Alarm,
    Binary,
    Coding,
    Count,
    Latency,
    NumberCoding,
    OneHot,
    Raster,
    Rate,
    Serial,
)
from spikeloom.core.errors import (
    ApproximationWarning,
    CapacityError,
    CodingError,
    DivergenceError,
    FileError,
    InputError,
    LinkError,
    PluginWarning,
    SpikeloomError,
    SpikeloomWarning,
    UnknownNameError,
    UnsupportedError,
    unknown_name,
    warn,
)
from spikeloom.core.extensions import Command, FileFormat
from spikeloom.core.hooks import hookimpl
from spikeloom.core.machines.machine import Machine, Run
from spikeloom.core.machines.program_machine import ProgramMachine, Result
from spikeloom.core.machines.running import check, compile, run, simulate
from spikeloom.core.machines.snapshot import Snapshot
from spikeloom.core.programs.brick import (
    Brick,
    Converter,
    Delayed,
    Dimensions,
    Layout,
    LocalCircuit,
)
from spikeloom.core.programs.program import Port, Ports, Program
from spikeloom.core.registry import Registry, installed
from spikeloom.core.spikes import Currents, Spikes
from spikeloom.core.support.memory import require_memory
from spikeloom.core.targets.cost import BrickCost, Cost
from spikeloom.core.targets.target import Backend, Fit, Job, Target, target
from spikeloom.core.targets.watching import Probe, Traces, Watch
from spikeloom.files._circuits import load, save
from spikeloom.files._snapshots import load_snapshot
from spikeloom.plots import plot_raster

__version__ = "0.1.0"

__all__ = [
    "Alarm",
    "ApproximationWarning",
    "Backend",
    "Binary",
    "Brick",
    "BrickCost",
    "CapacityError",
    "Circuit",
    "Coding",
    "CodingError",
    "Command",
    "Comparison",
    "Converter",
    "Cost",
    "Count",
    "Currents",
    "Delayed",
    "Dimensions",
    "DivergenceError",
    "FileError",
    "FileFormat",
    "Fit",
    "InputError",
    "Job",
    "Labels",
    "Latency",
    "Layout",
    "LearningRule",
    "LinkError",
    "LocalCircuit",
    "Machine",
    "NeuronModel",
    "NeuronTick",
    "Neurons",
    "NumberCoding",
    "OneHot",
    "Parameter",
    "PluginWarning",
    "Policy",
    "Port",
    "Ports",
    "Probe",
    "Program",
    "ProgramMachine",
    "Raster",
    "Rate",
    "Registry",
    "Result",
    "Rule",
    "Run",
    "Serial",
    "Share",
    "Snapshot",
    "SpikeloomError",
    "SpikeloomWarning",
    "Spikes",
    "SynapseTick",
    "Synapses",
    "Target",
    "Terminal",
    "Traces",
    "Trial",
    "Trigger",
    "UnknownNameError",
    "UnsupportedError",
    "Watch",
    "check",
    "compare",
    "compile",
    "hookimpl",
    "installed",
    "load",
    "load_snapshot",
    "plot_raster",
    "require_memory",
    "run",
    "save",
    "simulate",
    "target",
    "unknown_name",
    "warn",
]
