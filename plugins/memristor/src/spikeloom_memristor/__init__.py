"""Memristive crossbars, as a target and as the arrays of sparse coders."""

# ruff: noqa: F403

from spikeloom_memristor import _arrays
from spikeloom_memristor._arrays import *

__all__ = []
__all__ += _arrays.__all__
