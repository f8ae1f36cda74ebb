import spikeloom as sl
from spikeloom_memristor._experiments.commands import COMMANDS
from spikeloom_memristor._target.target import Memristor


@sl.hookimpl
def spikeloom_targets() -> list[type[sl.Target]]:
    return [Memristor]


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return COMMANDS
