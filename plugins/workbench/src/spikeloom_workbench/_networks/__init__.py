"""Templates that nest, and the wiring between them."""

from spikeloom_workbench._networks.block import Block
from spikeloom_workbench._networks.group import Group
from spikeloom_workbench._networks.patterns import ByDistance, Explicit, Full, OneToOne, Random
from spikeloom_workbench._networks.template import Template
from spikeloom_workbench._networks.values import Normal, Proportional, Uniform

__all__ = [
    "Block",
    "ByDistance",
    "Explicit",
    "Full",
    "Group",
    "Normal",
    "OneToOne",
    "Proportional",
    "Random",
    "Template",
    "Uniform",
]
