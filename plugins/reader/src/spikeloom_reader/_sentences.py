"""Stage 4: the sentence chooses among each word's candidates, weighing image against language."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import spikeloom as sl
from spikeloom_inference import Knowledge, complete_all
from spikeloom_reader._words.candidates import Place
from spikeloom_reader._words.search import Reading

_IMAGE_WEIGHT, _NOVELTY_WEIGHT, _RECALL_WEIGHT = 0.85, 0.45, 0.3
_MOST_CANDIDATES, _RIVAL = 6, 6.0
_LONGEST_SENTENCE = 120
_SWEEPS = 100


class Choice(NamedTuple):
    """A place's readings with their confidences, the chosen one first."""

    place: Place
    ranked: list[tuple[Reading, float]]


def chosen(
    places: list[Place], knowledge: Knowledge, method: str, target: sl.Target, seed: int
) -> tuple[list[Choice], sl.Cost]:
    sentences = list(_sentences([place for place in places if place.readings[0].text]))
    offers = [[_confidences(_offered(place), method) for place in each] for each in sentences]
    completions, cost = complete_all(
        offers, knowledge, method=method, sweeps=_SWEEPS, target=target, seed=seed, return_cost=True
    )
    choices = []
    for sentence, completion in zip(sentences, completions, strict=True):
        for place, choice in zip(sentence, completion.choices, strict=True):
            shares = [(each, choice.shares[each.text]) for each in _offered(place)]
            ranked = sorted(shares, key=lambda each: (each[0].text != choice.word, -each[1]))
            choices.append(Choice(place, ranked))
    return choices, cost


def _sentences(places: list[Place]) -> Iterator[list[Place]]:
    sentence: list[Place] = []
    for place in places:
        begins = place.begins_paragraph and not place.readings[0].text[0].islower()
        if sentence and (begins or len(sentence) == _LONGEST_SENTENCE):
            yield sentence
            sentence = []
        sentence.append(place)
        if all(each.text.endswith((".", "!", "?")) for each in _offered(place)):
            yield sentence
            sentence = []
    if sentence:
        yield sentence


def _offered(place: Place) -> list[Reading]:
    best = place.readings[0].cost
    return [each for each in place.readings if each.text and each.cost < best + _RIVAL][
        :_MOST_CANDIDATES
    ]


def _confidences(offer: list[Reading], method: str) -> dict[str, float]:
    """The network knows how common words are, so it is told how they look. Recall needs both."""
    costs = [_IMAGE_WEIGHT * each.seen + _NOVELTY_WEIGHT * each.novelty for each in offer]
    if method == "recall":
        costs = [_RECALL_WEIGHT * each.cost for each in offer]
    return {
        each.text: math.exp(max(min(costs) - cost, -40))
        for each, cost in zip(offer, costs, strict=True)
    }
