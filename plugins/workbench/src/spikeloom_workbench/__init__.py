"""Build large networks from templates, in Python or as text, and look at them in 3-D."""

from spikeloom_workbench._descriptions.loading import load_template
from spikeloom_workbench._networks import (
    Block,
    ByDistance,
    Explicit,
    Full,
    Group,
    Normal,
    OneToOne,
    Proportional,
    Random,
    Template,
    Uniform,
)
from spikeloom_workbench._view.writing import view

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
    "load_template",
    "view",
]
