"""A model of the TrueNorth chip, and a compiler from any circuit to it."""

from spikeloom_truenorth._chip.description import Chip
from spikeloom_truenorth._chip.simulator import Simulator
from spikeloom_truenorth._chip.validator import validate
from spikeloom_truenorth._compiler.assembly import assemble
from spikeloom_truenorth._compiler.compilation import Compilation
from spikeloom_truenorth._compiler.corelets import Corelet
from spikeloom_truenorth._compiler.network import Role
from spikeloom_truenorth._compiler.shadow import Shadow
from spikeloom_truenorth._pictures.cores import plot_chip, plot_core
from spikeloom_truenorth._pictures.passes import plot_corelets, plot_shadow
from spikeloom_truenorth._ranc.network import RancNetwork
from spikeloom_truenorth._ranc.reading import read_ranc
from spikeloom_truenorth._target.target import TrueNorth

__all__ = [
    "Chip",
    "Compilation",
    "Corelet",
    "RancNetwork",
    "Role",
    "Shadow",
    "Simulator",
    "TrueNorth",
    "assemble",
    "plot_chip",
    "plot_core",
    "plot_corelets",
    "plot_shadow",
    "read_ranc",
    "validate",
]
