"""Build large networks from templates, in Python or as text, and look at them in 3-D."""

# ruff: noqa: F403

from spikeloom_workbench import _descriptions, _networks, _view
from spikeloom_workbench._descriptions import *
from spikeloom_workbench._networks import *
from spikeloom_workbench._view import *

__all__ = []
__all__ += _descriptions.__all__
__all__ += _networks.__all__
__all__ += _view.__all__
