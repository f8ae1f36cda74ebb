"""The spiking network of a clause, as a program of bricks."""

from functools import reduce
from typing import Any, Self

import numpy as np

import spikeloom as sl
from spikeloom.display import counted
from spikeloom_inference._arrays import Floats, Ints, split_by
from spikeloom_inference._graphical.model import PairwiseModel
from spikeloom_inference._graphical.sampler import PairwiseSampler
from spikeloom_inference._sentences.knowledge.tables import Tables
from spikeloom_inference._sentences.recall.blocks import Blocks
from spikeloom_inference._sentences.recall.lexicons import Clause
from spikeloom_inference._sentences.recall.potentials import clause_model
from spikeloom_inference._sentences.recall.scores import FAR
from spikeloom_inference._sentences.recall.words_brick import WordLexicons

SWEEPS, MOST_SWEEPS = 200, 100_000
_BURN_IN = 5
_PEAK_BYTES_AN_ENTRY = 200


class ClauseNetwork:
    """The network of one clause. `sl.run(network.program, network.inputs)` runs it on any target.

    The output "words" counts the spikes of each candidate in `words`, and "states" those of each
    symbol in `states`, which are the variables of `model`: pairs of words, single ones, and then
    the certain words. `inputs` holds the confidences, on which the program does not depend.
    """

    program: sl.Program
    inputs: dict[str, Any]
    model: PairwiseModel
    words: dict[int, list[str]]
    """The candidates of each doubtful word, by its position in the clause, from 1."""
    states: list[list[str]]
    sweeps: int
    sweep_ticks: int

    def __init__(self) -> None:
        raise sl.InputError("Get the networks of a sentence from clause_networks.")

    @classmethod
    def _of(cls, tables: Tables, clause: Clause, neuron: str, sweeps: int, links: bool) -> Self:
        network = object.__new__(cls)
        blocks = Blocks(clause)
        sizes = np.array(blocks.sizes)
        entries = sum(int(sizes[gap:] @ sizes[:-gap]) for gap in range(1, max(FAR) + 1))
        sl.require_memory(
            _PEAK_BYTES_AN_ENTRY * entries,
            "The network of a clause",
            "Give fewer candidates, or divide it with punctuation.",
        )
        network.model, certain = clause_model(tables, clause, blocks)
        if not links:
            network.model = PairwiseModel(network.model.unary, {}, names=network.model.names)
        network.words = {index: clause[index].labels for index in blocks.variable}
        network.states = [network._labels(blocks, members) for members in blocks.members]
        network.states += [clause[index].labels for index in certain]
        confident = any(lexicon.confidences is not None for lexicon in clause)
        sampler = PairwiseSampler(
            network.model,
            neuron=neuron,
            sweeps=sweeps,
            burn_in=_BURN_IN,
            evidence=confident,
        )
        network.sweeps, network.sweep_ticks = sweeps, sampler.sweep_ticks
        network.program = sl.Program()
        states = sampler(network.program.input("evidence", sampler.coding))
        network.program.output("words", network._word_lexicons(blocks)(states))
        network.program.output("states", states)
        confidences = [*(_confidences(clause, m) for m in blocks.members), *[None] * len(certain)]
        network.inputs = {"evidence": sampler.encode(confidences if confident else None)}
        return network

    def __repr__(self) -> str:
        words, states = counted(len(self.words), "doubtful word"), int(self.model.sizes.sum())
        return f"<ClauseNetwork: {words}, {counted(states, 'state')}>"

    def split(self, counts: Ints) -> list[Ints]:
        """Cut the output "words" into an array for each doubtful word."""
        sizes = np.array([len(each) for each in self.words.values()])
        return split_by(counts, sizes, "The network needs a count for each candidate")

    def _labels(self, blocks: Blocks, members: list[int]) -> list[str]:
        columns = ([self.words[i][reading] for reading in blocks.reading[i]] for i in members)
        return [" ".join(words) for words in zip(*columns, strict=True)]

    def _word_lexicons(self, blocks: Blocks) -> WordLexicons:
        states = self.model.split(np.arange(self.model.sizes.sum()))
        names = [f"{index} {word}" for index, words in self.words.items() for word in words]
        words = dict(zip(self.words, self.split(np.arange(len(names))), strict=True))
        return WordLexicons(
            np.concatenate([states[blocks.variable[index]] for index in words]),
            np.concatenate([words[index][blocks.reading[index]] for index in words]),
            names,
        )


def _confidences(clause: Clause, members: list[int]) -> Floats:
    lexicons = (clause[index] for index in members)
    own = (
        np.ones(each.size) if each.confidences is None else each.confidences for each in lexicons
    )
    return np.ravel(reduce(np.multiply.outer, own))


def neuron_for(target: sl.Target) -> str:
    """Return the Bayesian neuron, unless the target runs the random-threshold one better."""
    verdicts = {}
    for model in ("bayesian", "random_threshold"):
        circuit = sl.Circuit()
        circuit.add(model, 1)
        verdicts[model] = sl.check(circuit, target).verdict
    if verdicts["bayesian"] == "exact" or verdicts["random_threshold"] == "unsupported":
        return "bayesian"
    return "random_threshold"
