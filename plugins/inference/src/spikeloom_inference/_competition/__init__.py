"""Winner-take-all circuits."""

from spikeloom_inference._competition.brick import WinnerTakeAll
from spikeloom_inference._competition.wiring import Competition, add_competition

__all__ = ["Competition", "WinnerTakeAll", "add_competition"]
