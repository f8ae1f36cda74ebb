"""What the plugin supplies."""

import spikeloom as sl
from spikeloom_truenorth._commands import COMMAND
from spikeloom_truenorth._compiler.shadow_model import SHADOW
from spikeloom_truenorth._target.target import TrueNorth


@sl.hookimpl
def spikeloom_targets() -> list[type[sl.Target]]:
    return [TrueNorth]


@sl.hookimpl
def spikeloom_neuron_models() -> list[sl.NeuronModel]:
    return [SHADOW]


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return [COMMAND]
