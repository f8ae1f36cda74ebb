import spikeloom as sl
import spikeloom_inference as inference
from spikeloom_inference._sentences.commands import COMMANDS


@sl.hookimpl
def spikeloom_bricks() -> list[type[sl.Brick]]:
    members = (vars(inference).get(name) for name in inference.__all__)
    return [each for each in members if isinstance(each, type) and issubclass(each, sl.Brick)]


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return COMMANDS
