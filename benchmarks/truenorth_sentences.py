"""Complete sentences on TrueNorth beside reference, and draw what wider bins cost and save.

python -m benchmarks.truenorth_sentences [--only clauses|bins] [--pictures docs]
"""

import argparse
import time
import warnings
from pathlib import Path

import numpy as np

import spikeloom as sl
from benchmarks import report
from benchmarks.clauses import Clauses, final_clauses, knowledge_at
from spikeloom.plots import new_figure, save_figure, signal_to_noise
from spikeloom_inference import ClauseNetwork, Knowledge, clause_networks, complete
from spikeloom_truenorth import TrueNorth, plot_core

EXAMPLE = "{he,ho,be,bo,re,ro,ne,no} soon {found,round} {the,kho,une,unc} {place,placed}"
NEURONS = {"random_threshold": "Random threshold", "bayesian": "Bayesian stand-in"}
BIN_WIDTHS = (0.5, 1, 2, 4, 8, 16)
SWEEPS_A_WINDOW = 20
EVERY = 8  # The bin widths are tried on every so many of the clauses.


def score_clauses(clauses: Clauses, knowledge: Knowledge) -> list[dict[str, str]]:
    expected = [complete(line, knowledge).text for line in clauses.lines]
    rows = [{"Network": "Bayesian, on reference", "True": f"{clauses.scores(expected)[0]:.1%}"}]
    for neuron, name in NEURONS.items():
        report.progress(name)
        began = time.process_time()
        (answer, example), *results = (
            complete(line, knowledge, neuron=neuron, target="truenorth", return_cost=True)
            for line in (EXAMPLE, *clauses.lines)
        )
        texts = [completion.text for completion, _ in results]
        used = [cost.resources for _, cost in results if cost.resources]
        cores, power = (np.mean([each[key] for each in used]) for key in ("cores", "power"))
        rows.append(
            {
                "Network": f"{name}, on truenorth",
                "True": f"{clauses.scores(texts)[0]:.1%}",
                "As reference": f"{np.mean(np.equal(texts, expected)):.1%}",
                "Mean": f"{cores:.1f} cores, {1e3 * power:.3f} mW",
                "Example": f"{answer}: {example.resources['cores']} cores, "
                f"{1e3 * example.resources['power']:.3f} mW",
                "CPU s": f"{time.process_time() - began:.0f}",
            }
        )
    return rows


def measure(network: ClauseNetwork, truth: str, target: str | sl.Target) -> tuple[float, float]:
    """Return the true words' mean signal-to-noise ratio, and the cores."""
    result = sl.run(network.program, network.inputs, target=target)
    output, words = result.circuit.outputs["words"], truth.split()
    groups = dict(zip(map(str, network.words), network.split(output.neurons), strict=True))
    winners = [groups[str(i)][own.index(words[i - 1])] for i, own in network.words.items()]
    ratios = signal_to_noise(
        result.spikes,
        window=SWEEPS_A_WINDOW * network.sweep_ticks,
        neurons=groups,
        winners=winners,
        ticks=(output.start, output.start + network.sweeps * network.sweep_ticks),
    )
    return float(np.nanmean(ratios)), result.cost.resources.get("cores", 0)


def try_bins(clauses: Clauses, knowledge: Knowledge, plot: Path | None) -> list[dict[str, str]]:
    def means(neuron: str, target: str | sl.Target) -> list[float]:
        measured = [
            measure(network, truth, target)
            for line, truth in list(zip(*clauses, strict=True))[::EVERY]
            for network in clause_networks(line, knowledge, neuron=neuron)
        ]
        return list(np.mean(measured, axis=0))

    curves = {}
    for neuron, name in NEURONS.items():
        report.progress(f"{name}: bin widths")
        targets = (TrueNorth(bin_width=width) for width in BIN_WIDTHS)
        curves[name] = [means(neuron, target) for target in targets]
    if plot:
        draw(curves, means("bayesian", "reference")[0], plot)
    return [
        {"Network": name, "Bin width": f"{width:g}", "SNR": f"{snr:.1f}", "Cores": f"{cores:.1f}"}
        for name, curve in curves.items()
        for width, (snr, cores) in zip(BIN_WIDTHS, curve, strict=True)
    ]


def draw(curves: dict[str, list[list[float]]], reference: float, path: Path) -> None:
    figure, panels = new_figure(1, 2, size=(9, 3.4))
    labels = "mean signal-to-noise ratio", "mean cores"
    for column, (axes, label) in enumerate(zip(panels, labels, strict=True)):
        for name, curve in curves.items():
            axes.semilogx(BIN_WIDTHS, np.array(curve)[:, column], "o-", label=name)
        axes.set_xticks(BIN_WIDTHS, [f"{width:g}" for width in BIN_WIDTHS])
        axes.set(xlabel="bin width", ylabel=label, ylim=(0, None))
        axes.minorticks_off()
        axes.spines[["top", "right"]].set_visible(False)
    panels[0].axhline(reference, color="0.35", linestyle="--", linewidth=1, label="On reference")
    panels[0].set_ylim(0, 1.1 * max(reference, panels[0].get_ylim()[1]))
    panels[0].legend(frameon=False, loc="lower left")
    save_figure(figure, path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=["clauses", "bins"])
    parser.add_argument("--knowledge", type=Path, default=report.RESULTS / "knowledge")
    parser.add_argument("--pictures", type=Path, metavar="DIR")
    arguments = parser.parse_args()
    warnings.filterwarnings("ignore", "truenorth is approximate here")
    knowledge, clauses = knowledge_at(arguments.knowledge, held_out=False), final_clauses()
    if arguments.only != "bins":
        print(report.markdown(score_clauses(clauses, knowledge), labels=1), flush=True)
    if arguments.only != "clauses":
        plot = arguments.pictures and arguments.pictures / "truenorth-bins.png"
        print(report.markdown(try_bins(clauses, knowledge, plot), labels=1))
    if arguments.pictures:
        (network,) = clause_networks(EXAMPLE, knowledge, target="truenorth")
        plot_core(TrueNorth().map(network.program), arguments.pictures / "truenorth-core.png")


if __name__ == "__main__":
    main()
