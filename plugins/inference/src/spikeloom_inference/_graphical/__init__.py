"""Discrete pairwise graphical models, sampled in spikes."""

from spikeloom_inference._graphical.annealing import most_probable
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._graphical.sampler import PairwiseSampler
from spikeloom_inference._graphical.shares import marginals

__all__ = ["PairwiseModel", "PairwiseSampler", "marginals", "most_probable"]
