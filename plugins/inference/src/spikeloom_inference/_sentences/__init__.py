"""Knowledge of a language, and the choice between words."""

from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.recall.complete import clause_networks, complete, complete_all
from spikeloom_inference._sentences.recall.completion import Choice, Completion
from spikeloom_inference._sentences.recall.network import ClauseNetwork

__all__ = [
    "Choice",
    "ClauseNetwork",
    "Completion",
    "Knowledge",
    "clause_networks",
    "complete",
    "complete_all",
]
