"""Winner-take-all circuits."""

from spikeloom_inference._competition.wiring import Competition, add_competition

__all__ = ["Competition", "add_competition"]
