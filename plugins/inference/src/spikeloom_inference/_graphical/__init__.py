"""Discrete pairwise graphical models, sampled in spikes."""

__all__: list[str] = []
