"""Chooses the words of a sentence."""

from typing import Any

import numpy as np

import spikeloom as sl
from spikeloom_inference._competition.arguments import one_of, whole
from spikeloom_inference._sentences.arrays import Floats
from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.knowledge.tables import Tables
from spikeloom_inference._sentences.recall.completion import Activity, Choice, Completion
from spikeloom_inference._sentences.recall.costs import total_cost
from spikeloom_inference._sentences.recall.lexicons import doubtful_clauses
from spikeloom_inference._sentences.recall.network import SWEEPS, ClauseNetwork, neuron_for
from spikeloom_inference._sentences.recall.plain import recall
from spikeloom_inference._sentences.text.lines import Sentence, parse

METHODS = ("spiking", "recall")
NEURONS = ("bayesian", "random_threshold")


def complete(
    sentence: Sentence,
    knowledge: Knowledge,
    *,
    method: str = "spiking",
    neuron: str | None = None,
    sweeps: int = SWEEPS,
    target: str | sl.Target = "reference",
    seed: int = 0,
    return_cost: bool = False,
) -> Any:
    """Choose among each word's candidates, and return a Completion.

    `sentence` is text such as "{he,ho} soon {found=0.4,round=0.6} it", or a list whose items are
    a word, a list of candidates, or a dict from candidate to confidence. A confidence multiplies
    its candidate's probability, and 0 rules it out.

    The `method` "spiking" runs a network for each clause and counts its spikes for `sweeps`
    sweeps. `neuron` is "bayesian" or "random_threshold"; by default, whichever suits the target.
    The method "recall" is plain confabulation, which has no spikes and no cost.

    >>> knowledge = Knowledge.from_text("He soon found the place. The ball is round. " * 5)
    >>> completion = complete("{Ho,He} soon {round,found} the place.", knowledge)
    >>> completion.text, completion.choices[1].margin > 0.9
    ('He soon found the place.', True)
    """
    tables, line = _tables(knowledge), parse(sentence)
    spiking = one_of(method, "method", METHODS) == "spiking"
    target, sweeps = _target(target), whole(sweeps, "sweeps")
    kind = _neuron(neuron, target) if spiking else ""
    choices, activities, costs = {}, [], []
    for clause in doubtful_clauses(line):
        if spiking:
            network = ClauseNetwork(tables, clause, kind, sweeps)
            result = sl.run(network.program, network.inputs, target=target, seed=seed)
            votes = _votes(network, result)
            activities.append(_activity(network, result))
            costs.append(result.cost)
        else:
            votes = recall(tables, clause)
        for lexicon, own in zip((each for each in clause if each.size > 1), votes, strict=True):
            choices[lexicon.place] = Choice.of(line.places[lexicon.place], lexicon, own)
    ordered = tuple(
        choices.get(index) or Choice.of(place, None, None)
        for index, place in enumerate(line.places)
    )
    completion = Completion(line.filled(each.word for each in ordered), ordered, activities)
    return (completion, total_cost(target.name, costs)) if return_cost else completion


def clause_networks(
    sentence: Sentence,
    knowledge: Knowledge,
    *,
    neuron: str | None = None,
    sweeps: int = SWEEPS,
    target: str | sl.Target = "reference",
) -> list[ClauseNetwork]:
    """Return the networks that `complete` would run, one for each clause that leaves a choice."""
    tables, kind = _tables(knowledge), _neuron(neuron, _target(target))
    clauses = doubtful_clauses(parse(sentence))
    return [ClauseNetwork(tables, clause, kind, sweeps) for clause in clauses]


def _tables(knowledge: Knowledge) -> Tables:
    if not isinstance(knowledge, Knowledge):
        raise sl.InputError(f"Expected Knowledge, not {knowledge!r:.60}. Use Knowledge.load(path).")
    return knowledge._tables


def _target(target: str | sl.Target) -> sl.Target:
    if not isinstance(target, str | sl.Target):
        raise sl.InputError(f"target must be a name or a Target, not {target!r:.60}.")
    return sl.target(target) if isinstance(target, str) else target


def _neuron(neuron: str | None, target: sl.Target) -> str:
    return neuron_for(target) if neuron is None else one_of(neuron, "kind of neuron", NEURONS)


def _votes(network: ClauseNetwork, result: sl.Result) -> list[Floats]:
    counts = network.split(result["words"])
    if not all(each.any() for each in counts):
        sl.warn("No candidate of some word fired, so its choice is arbitrary. Give more sweeps.")
    return [each + float(not each.any()) for each in counts]


def _activity(network: ClauseNetwork, result: sl.Result) -> Activity:
    words, states = (result.circuit.outputs[name] for name in ("words", "states"))
    names = [f"words {name}" for name in network.model.names]
    pairs = {name: own for name, own in zip(names, network.states, strict=True) if "+" in name}
    paired = np.repeat([name in pairs for name in names], network.model.sizes)
    neurons = np.append(words.neurons, states.neurons[paired])
    start = min(words.start, states.start)
    ticks = (start, start + network.sweeps * network.sweep_ticks)
    spikes = sl.Terminal(sl.Raster(shape=len(neurons)), neurons).spikes_in(result.spikes)
    lexicons = {f"word {index}": labels for index, labels in network.words.items()}
    return Activity(spikes, lexicons, pairs, ticks, network.sweep_ticks)
