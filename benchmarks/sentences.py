"""Score the sentence network, its controls and plain recall, and draw accuracy against ticks.

python -m benchmarks.sentences [--held-out CLAUSES] [--seeds 3] [--plot docs/sentence-ticks.png]

Tune with --held-out only, which leaves three books out of the knowledge and draws clauses there.
"""

import argparse
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from benchmarks import report
from benchmarks.clauses import Clauses, final_clauses, held_out_clauses, knowledge_at
from spikeloom.plots import new_figure, save_figure
from spikeloom_inference import (
    ClauseNetwork,
    Knowledge,
    PairwiseModel,
    clause_networks,
    complete_all,
)

TICKS = np.geomspace(100, 30_000, 30).round()
NETWORKS: dict[str, dict[str, Any]] = {
    "Spikes, Bayesian neurons": {"neuron": "bayesian"},
    "Spikes, random-threshold neurons": {"neuron": "random_threshold"},
    "Spikes, links cut": {"links": False},
}


def filled(line: str, chosen: Iterable[str]) -> str:
    words = iter(chosen)
    return " ".join(next(words) if "," in place else place.strip("{}") for place in line.split())


def answers_over_time(line: str, knowledge: Knowledge, seed: int, **options: Any) -> list[str]:
    """Return the line as read from the spikes before each of TICKS, and then from all of them."""
    for network in clause_networks(line, knowledge, **options):
        result = sl.run(network.program, network.inputs, seed=seed)
        output = result.circuit.outputs["words"]
        ticks, neurons = output.spikes_in(result.spikes)
        counts = np.zeros((len(TICKS) + 1, len(output.neurons)), np.int64)
        np.add.at(counts, (np.searchsorted(TICKS, ticks + output.start, "right"), neurons), 1)
        lexicons = zip(network.words.values(), network.split(counts.cumsum(axis=0)), strict=True)
        chosen = [
            np.where(own.any(1), np.take(words, own.argmax(1)), "?") for words, own in lexicons
        ]
        return [filled(line, words) for words in zip(*chosen, strict=True)]
    return [filled(line, [])] * (len(TICKS) + 1)


def best_assignment(model: PairwiseModel) -> list[int]:
    """Find it exactly, by eliminating the variables in order."""
    factors = [((i,), each) for i, each in enumerate(model.unary)]
    everything, choices = [*factors, *model.pairwise.items()], []
    for variable in range(len(model)):
        own = [(axes, table) for axes, table in everything if variable in axes]
        everything = [(axes, table) for axes, table in everything if variable not in axes]
        union = sorted({axis for axes, _ in own for axis in axes})
        total: Any = sum(
            table.reshape([model.sizes[axis] if axis in axes else 1 for axis in union])
            for axes, table in own
        )
        choices.append((union[1:], total.argmax(axis=0)))
        everything.append((tuple(union[1:]), total.max(axis=0)))
    states = [0] * len(model)
    for variable, (later, choice) in reversed(list(enumerate(choices))):
        states[variable] = int(choice[tuple(states[each] for each in later)])
    return states


def exact_words(networks: list[ClauseNetwork]) -> Iterable[str]:
    for network in networks:
        for symbols, state in zip(network.states, best_assignment(network.model), strict=True):
            yield from symbols[state].split()


def baselines(knowledge: Knowledge) -> dict[str, Callable[[str], str]]:
    def most_frequent(line: str) -> str:
        places = (place.strip("{}").split(",") for place in line.split())
        return " ".join(max(each, key=lambda w: knowledge.vocabulary.get(w, 0)) for each in places)

    return {
        "Exact search of the same links": lambda line: filled(
            line, exact_words(clause_networks(line, knowledge))
        ),
        "Plain recall (Algorithm 4)": lambda line: str(
            complete_all([line], knowledge, method="recall")[0]
        ),
        "Most frequent candidate": most_frequent,
    }


def row(name: str, scores: NDArray[np.float64], seconds: float) -> dict[str, str]:
    """`scores` has the shares of clauses and of words for each seed."""
    clauses, words = scores.mean(axis=0)
    return {
        "Method": name,
        "Clauses": f"{clauses:.1%}",
        "Words": f"{words:.1%}",
        "Each seed": ", ".join(f"{each:.1%}" for each in scores[:, 0]) * (len(scores) > 1),
        "CPU s a run": f"{seconds / len(scores):.1f}",
    }


def draw(curves: dict[str, NDArray[np.float64]], levels: dict[str, float], path: Path) -> None:
    figure, axes = new_figure(size=(8, 4.2))
    for name, curve in curves.items():
        axes.semilogx(TICKS, 100 * curve, label=name, linewidth=2)
    for (name, level), style in zip(levels.items(), ("--", "-.", ":"), strict=True):
        axes.axhline(100 * level, color="0.35", linestyle=style, linewidth=1, label=name)
    axes.set(xlabel="ticks from the start", ylabel="clauses wholly right (%)", ylim=(0, 100))
    axes.set_xlim(TICKS[0], TICKS[-1])
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(loc="lower right", frameon=False, ncols=2, fontsize=8.5)
    save_figure(figure, path)


def measure(clauses: Clauses, knowledge: Knowledge, seeds: int, plot: Path | None) -> None:
    rows, curves, levels = [], {}, {}
    for name, options in NETWORKS.items():
        began, scores = time.process_time(), []
        for seed in range(seeds):
            report.progress(f"{name}: seed {seed}")
            answers = [answers_over_time(x, knowledge, seed, **options) for x in clauses.lines]
            scores.append([clauses.scores(each) for each in zip(*answers, strict=True)])
        rows.append(row(name, np.array(scores)[:, -1], time.process_time() - began))
        curves[name] = np.mean(scores, axis=0)[:-1, 0]
    for name, method in baselines(knowledge).items():
        began, score = time.process_time(), clauses.scores(map(method, clauses.lines))
        rows.append(row(name, np.array([score]), time.process_time() - began))
        levels[name] = score[0]
    print(report.markdown(rows, labels=1))
    report.save("sentences", {"rows": rows, "curves": {k: v.tolist() for k, v in curves.items()}})
    if plot:
        draw(curves, levels, plot)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--held-out", type=int, default=0, metavar="CLAUSES")
    parser.add_argument("--knowledge", type=Path, help="learned there if it is missing")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--plot", type=Path)
    arguments = parser.parse_args()
    count = arguments.held_out
    path = arguments.knowledge or report.RESULTS / f"{'held-out-' * bool(count)}knowledge"
    knowledge = knowledge_at(path, held_out=bool(count))
    clauses = held_out_clauses(knowledge.vocabulary, count) if count else final_clauses()
    measure(clauses, knowledge, arguments.seeds, arguments.plot)


if __name__ == "__main__":
    main()
