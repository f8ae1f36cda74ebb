"""Chooses the words of one sentence, or of many."""

from collections.abc import Iterable
from typing import Any

import spikeloom as sl
from spikeloom_inference._checks import Progress, checked_progress
from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.recall.chooser import Chooser, Task
from spikeloom_inference._sentences.recall.network import SWEEPS, ClauseNetwork
from spikeloom_inference._sentences.text.lines import Sentence


def complete(
    sentence: Sentence,
    knowledge: Knowledge,
    *,
    method: str = "spiking",
    neuron: str | None = None,
    sweeps: int = SWEEPS,
    links: bool = True,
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
    `links=False` cuts the links between lexicons, as a control.
    The method "recall" is plain confabulation, which has no spikes and no cost.

    >>> knowledge = Knowledge.from_text("He soon found the place. The ball is round. " * 5)
    >>> completion = complete("{Ho,He} soon {round,found} the place.", knowledge)
    >>> completion.text, completion.choices[1].margin > 0.9
    ('He soon found the place.', True)
    """
    chooser = Chooser(knowledge, method, neuron, sweeps, links, target, seed)
    ((completion, cost),) = chooser.each([Task.of(sentence)])
    return (completion, cost) if return_cost else completion


def complete_all(
    sentences: Iterable[Sentence],
    knowledge: Knowledge,
    *,
    method: str = "spiking",
    neuron: str | None = None,
    sweeps: int = SWEEPS,
    links: bool = True,
    target: str | sl.Target = "reference",
    seed: int = 0,
    threads: int = 1,
    progress: Progress | None = None,
    return_cost: bool = False,
) -> Any:
    """Return a list of what `complete` gives for each sentence, on any number of `threads`.

    All are checked before any is worked on. `progress` is told how many are done.

    >>> knowledge = Knowledge.from_text("He soon found the place. The ball is round. " * 5)
    >>> sentences = [["The", {"ball": 0.4, "bail": 0.6}], "it is {found,round}"]
    >>> [each.text for each in complete_all(sentences, knowledge)]
    ['The ball', 'it is round']
    """
    chooser = Chooser(knowledge, method, neuron, sweeps, links, target, seed)
    if isinstance(sentences, str | bytes) or not isinstance(sentences, Iterable):
        raise sl.InputError(
            f"complete_all takes a list of sentences, not {sentences!r:.60}. For one, use complete."
        )
    tasks = [Task.of(each, f"Sentence {index}") for index, each in enumerate(sentences)]
    completions, costs, report = [], [], checked_progress(progress)
    for completion, cost in chooser.each(tasks, threads):
        completions.append(completion)
        costs.append(cost)
        report(len(completions))
    return (completions, sl.Cost.total(costs, idle=chooser.idle)) if return_cost else completions


def clause_networks(
    sentence: Sentence,
    knowledge: Knowledge,
    *,
    neuron: str | None = None,
    sweeps: int = SWEEPS,
    links: bool = True,
    target: str | sl.Target = "reference",
) -> list[ClauseNetwork]:
    """Return the networks that `complete` would run, one for each clause that leaves a choice."""
    chooser = Chooser(knowledge, "spiking", neuron, sweeps, links, target, 0)
    return [chooser.network(clause) for clause in Task.of(sentence).clauses]
