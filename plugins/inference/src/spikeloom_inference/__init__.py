"""Stochastic spiking networks that compete, learn features and choose words."""

# ruff: noqa: F403

from typing import TYPE_CHECKING

from spikeloom_inference import _competition, _graphical, _sentences
from spikeloom_inference._competition import *
from spikeloom_inference._graphical import *
from spikeloom_inference._sentences import *

if TYPE_CHECKING:
    from spikeloom_inference._features.learner import FeatureLearner
else:

    def __getattr__(name):
        # Its base class is scikit-learn's, which takes a second to import.
        if name != "FeatureLearner":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from spikeloom_inference._features.learner import FeatureLearner

        return FeatureLearner


__all__ = ["FeatureLearner"]
__all__ += _competition.__all__
__all__ += _graphical.__all__
__all__ += _sentences.__all__
