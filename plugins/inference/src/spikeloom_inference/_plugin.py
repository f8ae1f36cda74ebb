import spikeloom as sl
from spikeloom_inference import PairwiseSampler, WinnerTakeAll
from spikeloom_inference._sentences.commands import COMMANDS


@sl.hookimpl
def spikeloom_bricks() -> list[type[sl.Brick]]:
    return [PairwiseSampler, WinnerTakeAll]


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return COMMANDS
