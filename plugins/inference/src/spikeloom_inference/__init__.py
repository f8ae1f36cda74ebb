"""Stochastic spiking networks that compete, learn features and choose words."""

from typing import TYPE_CHECKING

from spikeloom_inference._competition.brick import WinnerTakeAll
from spikeloom_inference._competition.wiring import Competition, add_competition
from spikeloom_inference._graphical.annealing import most_probable
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._graphical.sampler import PairwiseSampler
from spikeloom_inference._graphical.shares import marginals
from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.recall.complete import clause_networks, complete, complete_all
from spikeloom_inference._sentences.recall.completion import Completion, WordChoice
from spikeloom_inference._sentences.recall.network import ClauseNetwork

if TYPE_CHECKING:
    from spikeloom_inference._features.learner import FeatureLearner
else:

    def __getattr__(name):
        # Its base class is scikit-learn's, which takes a second to import.
        if name != "FeatureLearner":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from spikeloom_inference._features.learner import FeatureLearner

        return FeatureLearner


__all__ = [
    "ClauseNetwork",
    "Competition",
    "Completion",
    "FeatureLearner",
    "Knowledge",
    "PairwiseModel",
    "PairwiseSampler",
    "WinnerTakeAll",
    "WordChoice",
    "add_competition",
    "clause_networks",
    "complete",
    "complete_all",
    "marginals",
    "most_probable",
]
