import spikeloom as sl
from spikeloom_reader._command import READ


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return [READ]
