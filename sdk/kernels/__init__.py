"""The compiled kernels behind checked arguments, for users and for the authors of targets."""

from spikeloom.core.support.simd import simd_level, simd_levels
from spikeloom.kernels._crossbar import Crossbar
from spikeloom.kernels._engine import Engine
from spikeloom.kernels._lockstep import Lockstep
from spikeloom.kernels._sampling import (
    bernoulli_counts,
    bernoulli_spikes,
    poisson_counts,
    poisson_spikes,
    uniform,
)

__all__ = [
    "Crossbar",
    "Engine",
    "Lockstep",
    "bernoulli_counts",
    "bernoulli_spikes",
    "poisson_counts",
    "poisson_spikes",
    "simd_level",
    "simd_levels",
    "uniform",
]
