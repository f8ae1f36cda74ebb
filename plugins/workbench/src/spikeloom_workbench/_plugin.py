import spikeloom as sl
from spikeloom_workbench._descriptions.loading import FORMATS
from spikeloom_workbench._view.commands import COMMANDS


@sl.hookimpl
def spikeloom_file_formats() -> list[sl.FileFormat]:
    return FORMATS


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return COMMANDS
