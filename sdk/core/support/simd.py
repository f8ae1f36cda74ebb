"""Chooses the instruction set that the kernels use. Every level gives the same bits."""

import os

from spikeloom._kernels.processor import BEST_LEVEL
from spikeloom.core.errors import UnsupportedError, unknown_name

_LEVELS = ("baseline", "avx2", "avx512")


def simd_levels() -> tuple[str, ...]:
    """Return the levels that this processor can run, slowest first."""
    return _LEVELS[: BEST_LEVEL + 1]


def simd_level() -> str:
    """Return the level in use: the one that SPIKELOOM_SIMD names, or else the fastest."""
    return _LEVELS[level_number()]


def level_number() -> int:
    """Return the level in use as the kernels number it."""
    name = os.environ.get("SPIKELOOM_SIMD")
    if not name:
        return BEST_LEVEL
    if name not in _LEVELS:
        raise unknown_name("SPIKELOOM_SIMD level", name, _LEVELS)
    if name not in simd_levels():
        raise UnsupportedError(
            f"SPIKELOOM_SIMD asks for {name}, which this processor lacks. "
            f"Unset it, or choose from {', '.join(simd_levels())}."
        )
    return _LEVELS.index(name)
