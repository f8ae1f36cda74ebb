"""Discrete pairwise graphical models, sampled in spikes."""
