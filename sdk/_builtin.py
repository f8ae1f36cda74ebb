"""What spikeloom itself supplies, through the same hooks as any plugin."""

from spikeloom.core.circuits.models import LIF, LearningRule, NeuronModel
from spikeloom.core.codings import (
    Alarm,
    Binary,
    Coding,
    Count,
    Latency,
    OneHot,
    Raster,
    Rate,
    Serial,
)
from spikeloom.core.extensions import Command, FileFormat
from spikeloom.core.hooks import hookimpl
from spikeloom.kernels._models import MODELS, RULES


@hookimpl
def spikeloom_neuron_models() -> list[NeuronModel]:
    return [LIF, *(compiled.model for compiled in MODELS.values())]


@hookimpl
def spikeloom_learning_rules() -> list[LearningRule]:
    return list(RULES.values())


@hookimpl
def spikeloom_codings() -> list[type[Coding]]:
    return [OneHot, Binary, Serial, Count, Latency, Rate, Raster, Alarm]


@hookimpl
def spikeloom_file_formats() -> list[FileFormat]:
    from spikeloom.files._loom import LOOM

    return [LOOM]


@hookimpl
def spikeloom_commands() -> list[Command]:
    from spikeloom.cli._commands import COMMANDS

    return COMMANDS
