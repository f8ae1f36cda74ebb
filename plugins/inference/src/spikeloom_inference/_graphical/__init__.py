"""Discrete pairwise graphical models, sampled in spikes."""

from spikeloom_inference._graphical.functions import marginals, most_probable
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._graphical.sampler import PairwiseSampler

__all__ = ["PairwiseModel", "PairwiseSampler", "marginals", "most_probable"]
