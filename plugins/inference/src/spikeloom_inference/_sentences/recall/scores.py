"""How well a word follows the words before it: a weighted sum of the links' log probabilities.

The weights maximise the likelihood of the right candidates in clauses from held-out books.
"""

from collections.abc import Sequence

import numpy as np

from spikeloom_inference._sentences.arrays import Floats, Ints
from spikeloom_inference._sentences.knowledge.tables import PHRASE_LINKS, WORD_LINKS, Tables
from spikeloom_inference._sentences.knowledge.vocabulary import Vocabulary

FAR = (2, 3, 4)
_PHRASE_WEIGHTS = (0.23, 0.11, 0.09, 0.12)
_PREDICTOR_WEIGHT, _FREQUENCY_WEIGHT, _FAR_WEIGHT = 0.32, -0.07, 0.3
_UNKNOWN, _SPELLING_WEIGHT = 3.5, 0.33


def near_scores(tables: Tables, words: Ints, history: Sequence[Ints]) -> Floats:
    """Score words by the three before each, of which the nearest comes first."""
    scores = _PREDICTOR_WEIGHT * tables.predictor.log_probability(words, history)
    for kind, weight in zip(PHRASE_LINKS, _PHRASE_WEIGHTS, strict=True):
        scores += weight * tables.log_probability(kind, words, history[: len(kind.sources)])
    scores += _FREQUENCY_WEIGHT * np.log(tables.frequencies[words])
    return scores


def far_scores(tables: Tables, distance: int, words: Ints, sources: Ints) -> Floats:
    """Score words by how much likelier they are with these sources `distance` places before."""
    kind = WORD_LINKS[distance]
    gain = tables.log_probability(kind, words, [sources]) - np.log(tables.frequencies[words])
    return np.asarray(_FAR_WEIGHT * tables.weight(kind) * gain)


def spelling_score(vocabulary: Vocabulary, word: str) -> float:
    """Return 0 for a known word. An unknown one gains if it looks like a word, and else loses."""
    if word in vocabulary:
        return 0.0
    return _UNKNOWN + _SPELLING_WEIGHT * vocabulary.spelling(word)
