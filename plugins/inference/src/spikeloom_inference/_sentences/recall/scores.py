"""The strength of a link between symbols: a weighted sum of what the knowledge says of them.

`python -m benchmarks.sentence_weights` fits the weights, on books that it does not learn from.
"""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np

from spikeloom_inference._arrays import Floats, Ints
from spikeloom_inference._sentences.knowledge.tables import (
    PAIR_LINK,
    PHRASE_LINKS,
    WORD_LINKS,
    Tables,
)
from spikeloom_inference._sentences.knowledge.vocabulary import Vocabulary

Features: TypeAlias = Mapping[str, Floats]

FAR = (2, 3, 4)
WEIGHTS = {
    "predictor": 0.30,
    "word 1+2": 0.24,
    "class 1+2+3": 0.09,
    "subclass 1+2": 0.14,
    "microclass 1+2": 0.12,
    "frequency": -0.12,
    "far": 0.23,
    "topic": 2.47,
    "unknown": 2.47,
    "spelling": 0.48,
    "among words": 1.25,
}
_PRIOR_WORDS, _PRIOR_STRINGS = 2, 0.7
_LITTLE_TEXT = 2000


def weighted(features: Features) -> Floats:
    return np.asarray(sum(WEIGHTS[name] * values for name, values in features.items()))


def near_features(tables: Tables, words: Ints, history: Sequence[Ints]) -> Features:
    """Return the log probabilities of words after the three before each, the nearest first."""
    logs = {
        str(kind): tables.log_probability(kind, words, history[: len(kind.sources)])
        for kind in PHRASE_LINKS
    }
    logs["predictor"] = tables.predictor.log_probability(words, history)
    # Classes and likenesses from a page or two are noise, so there they give way to plain counts.
    trust, counted = tables.length / (tables.length + _LITTLE_TEXT), logs[str(PAIR_LINK)]
    blended = {name: counted + trust * (values - counted) for name, values in logs.items()}
    return blended | {"frequency": np.log(tables.frequencies[words])}


def far_features(tables: Tables, distance: int, words: Ints, sources: Ints) -> Features:
    """Return how much likelier words are with these sources `distance` places before."""
    kind = WORD_LINKS[distance]
    gain = tables.log_probability(kind, words, [sources]) - np.log(tables.frequencies[words])
    topic = np.einsum("ij,ij->i", *(tables.topics[each].astype(float) for each in (words, sources)))
    return {"far": tables.weight(kind) * gain, "topic": topic}


def unknown_features(vocabulary: Vocabulary, places: Sequence[Sequence[str]]) -> Features:
    """Describe the candidates of a clause's doubtful places, end to end. Known words get 0.

    An unknown one is believed the more, the more it is spelt like a word, and the fewer the other
    unknown ones are: a recogniser that otherwise offers only real words has probably seen a name.
    """
    words = [word for candidates in places for word in candidates]
    unknown = np.array([word not in vocabulary for word in words], float)
    rivals, strings = max(0, len(words) - len(places) - unknown.sum()), max(0, unknown.sum() - 1)
    spelling = np.zeros(len(words))
    if unknown.any():
        spelling[unknown > 0] = vocabulary.spelling([w for w in words if w not in vocabulary])
    odds = math.log((rivals + _PRIOR_WORDS) / (strings + _PRIOR_STRINGS))
    return {"unknown": unknown, "spelling": spelling, "among words": odds * unknown}
