"""Takes checked sentences through a network or plain recall, clause by clause."""

import warnings
from collections.abc import Generator, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, nullcontext
from typing import Any, NamedTuple, Self

import numpy as np

import spikeloom as sl
from spikeloom.arguments import flag, one_of, whole_number
from spikeloom_inference._arrays import Floats
from spikeloom_inference._sentences.knowledge.knowledge import Knowledge
from spikeloom_inference._sentences.recall.completion import Activity, Completion, choice_of
from spikeloom_inference._sentences.recall.lexicons import Clause, doubtful_clauses
from spikeloom_inference._sentences.recall.network import MOST_SWEEPS, ClauseNetwork, neuron_for
from spikeloom_inference._sentences.recall.plain import recall
from spikeloom_inference._sentences.text.lines import Line, Sentence, parse

METHODS = ("spiking", "recall")
NEURONS = ("bayesian", "random_threshold")
_MOST_THREADS = 256


class Task(NamedTuple):
    """A sentence and its doubtful clauses. `where` begins each message about it."""

    line: Line
    clauses: list[Clause]
    where: str

    @classmethod
    def of(cls, sentence: Sentence, where: str = "") -> Self:
        line = parse(sentence, where)
        return cls(line, doubtful_clauses(line, where), where)


class Chooser:
    """The checked options of `complete`."""

    def __init__(
        self,
        knowledge: Knowledge,
        method: str,
        neuron: str | None,
        sweeps: int,
        links: bool,
        target: str | sl.Target,
        seed: int,
    ) -> None:
        if not isinstance(knowledge, Knowledge):
            raise sl.InputError(
                f"Expected Knowledge, not {knowledge!r:.60}. Use Knowledge.load(path)."
            )
        if not isinstance(target, str | sl.Target):
            raise sl.InputError(f"target must be a name or a Target, not {target!r:.60}.")
        self.target = sl.target(target) if isinstance(target, str) else target
        self.idle = sl.Cost(self.target.name, 0, 0, 0, 0, 0)
        self._tables, self._seed = knowledge._tables, whole_number(seed, "The seed", 0, 2**64 - 1)
        self._sweeps = whole_number(sweeps, "sweeps", 1)
        if self._sweeps > MOST_SWEEPS:
            raise sl.CapacityError(
                f"The limit is {MOST_SWEEPS:,} sweeps, not {sweeps!r:.40}. A few thousand already "
                "give steady shares."
            )
        self._spiking = one_of(method, "method", METHODS) == "spiking"
        self._links = flag(links, "links")
        if not (self._links or self._spiking):
            raise sl.InputError("Plain recall is nothing without links. Use the method 'spiking'.")
        if neuron is None:
            neuron = neuron_for(self.target) if self._spiking else NEURONS[0]
        self._neuron = one_of(neuron, "kind of neuron", NEURONS)

    def network(self, clause: Clause) -> ClauseNetwork:
        return ClauseNetwork._of(self._tables, clause, self._neuron, self._sweeps, self._links)

    def each(
        self, tasks: Sequence[Task], threads: int = 1
    ) -> Generator[tuple[Completion, sl.Cost], None, None]:
        """Yield the results in order. Each depends on its own task alone."""
        threads = min(whole_number(threads, "threads", 1), _MOST_THREADS)
        several = sum(len(task.clauses) for task in tasks) > 1
        pool = ThreadPoolExecutor(threads)
        try:
            with _one_approximation() if several else nullcontext():
                yield from (pool.map if threads > 1 else map)(self._located, tasks)
        finally:
            pool.shutdown(cancel_futures=True)

    def _located(self, task: Task) -> tuple[Completion, sl.Cost]:
        try:
            return self._complete(task.line, task.clauses)
        except (sl.CapacityError, sl.UnsupportedError) as error:
            raise type(error)(f"{task.where}: {error}" if task.where else str(error)) from None

    def _complete(self, line: Line, clauses: list[Clause]) -> tuple[Completion, sl.Cost]:
        choices, activities, costs = {}, [], []
        for clause in clauses:
            if self._spiking:
                network = self.network(clause)
                result = sl.run(
                    network.program, network.inputs, target=self.target, seed=self._seed
                )
                votes = _votes(network, result)
                activities.append(_activity(network, result))
                costs.append(result.cost)
            else:
                votes = recall(self._tables, clause)
            doubtful = (lexicon for lexicon in clause if lexicon.size > 1)
            for lexicon, own in zip(doubtful, votes, strict=True):
                choices[lexicon.place] = choice_of(line.places[lexicon.place], lexicon, own)
        ordered = tuple(
            choices.get(index) or choice_of(place, None, None)
            for index, place in enumerate(line.places)
        )
        completion = Completion(line.filled(each.word for each in ordered), ordered, activities)
        return completion, sl.Cost.total(costs, idle=self.idle)


@contextmanager
def _one_approximation() -> Iterator[None]:
    """Show only the first such warning, since hardware would give one for every clause."""
    with warnings.catch_warnings():
        show = warnings.showwarning

        def show_once(message: Warning | str, category: type[Warning], *rest: Any) -> None:
            show(message, category, *rest)
            if category is sl.ApproximationWarning:
                warnings.simplefilter("ignore", category)

        warnings.showwarning = show_once  # type: ignore[assignment]
        yield


def _votes(network: ClauseNetwork, result: sl.Result) -> list[Floats]:
    counts = network.split(result["words"])
    if not all(each.any() for each in counts):
        sl.warn("No candidate of some word fired, so its choice is arbitrary. Give more sweeps.")
    return [each + float(not each.any()) for each in counts]


def _activity(network: ClauseNetwork, result: sl.Result) -> Activity:
    words, states = (result.circuit.outputs[name] for name in ("words", "states"))
    rows = dict(zip(network.words, network.split(words.neurons), strict=True))
    labels, pairs, paired = dict(network.words), {}, []
    variables = network.model.names, network.states, network.model.split(states.neurons)
    for name, symbols, neurons in zip(*variables, strict=True):
        if len(symbols) == 1:
            labels[int(str(name))], rows[int(str(name))] = symbols, neurons
        elif "+" in str(name):
            pairs[f"words {name}"] = symbols
            paired.append(neurons)
    shown = np.concatenate([*(rows[index] for index in sorted(rows)), *paired])
    start = min(words.start, states.start)
    ticks = (start, start + network.sweeps * network.sweep_ticks)
    spikes = sl.Terminal(sl.Raster(shape=len(shown)), shown).spikes_in(result.spikes)
    lexicons = {f"word {index}": labels[index] for index in sorted(labels)}
    return Activity(spikes, lexicons, pairs, ticks, network.sweep_ticks)
