"""A model of the TrueNorth chip, and a compiler from any circuit to it."""

from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.simulator import Simulator
from spikeloom_truenorth._chip.validator import validate
from spikeloom_truenorth._ranc.network import RancNetwork
from spikeloom_truenorth._ranc.reading import read_ranc
from spikeloom_truenorth._target.target import TrueNorth

__all__ = ["Chip", "RancNetwork", "Simulator", "TrueNorth", "read_ranc", "validate"]
