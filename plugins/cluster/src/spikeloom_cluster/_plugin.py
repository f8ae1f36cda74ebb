"""What the plugin supplies."""

import spikeloom as sl
from spikeloom_cluster._mapping.commands import COMMANDS as PIPELINE_COMMANDS
from spikeloom_cluster._sweeps.commands import COMMANDS as SWEEP_COMMANDS
from spikeloom_cluster._target.target import Mpi


@sl.hookimpl
def spikeloom_targets() -> list[type[sl.Target]]:
    return [Mpi]


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return [*SWEEP_COMMANDS, *PIPELINE_COMMANDS]
