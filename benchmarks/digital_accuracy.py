"""Scores the target digital_rtl: MNIST features at each width, and sentences beside reference.

The protocols are those of benchmarks.feature_learning and benchmarks.sentences.
"""

import argparse
import sys
import warnings
from collections import defaultdict
from itertools import product
from pathlib import Path

import numpy as np

import spikeloom as sl
from benchmarks import report
from benchmarks.clauses import final_clauses, knowledge_at
from benchmarks.datasets import DATA, read_digits
from benchmarks.feature_learning import Case, draw, measure, svm_scores
from spikeloom_inference import complete_all

PUBLISHED = {8: 90.3, 16: 91.35, 32: 93.25}
"""Percent right in Table IV of the dissertation, for 5 x 5 kernels and 100 ticks an image."""
CASES = {"learned": Case(5, 100), "untrained": Case(5, 0)}
MOST_POINTS_BEHIND = 3


def features(widths: list[int], seeds: list[int]) -> bool:
    train, test = (read_digits(DATA / "mnist", part) for part in ("train", "t10k"))
    scores, pixels = defaultdict(list), []
    for seed in seeds:
        known, unknown = draw(train, seed), draw(test, seed)
        pixels.append(svm_scores(known.images, unknown.images, known, unknown).tuned)
        report.progress(f"raw pixels, seed {seed}: {pixels[-1]:.2f}%")
        for name, bits in product(CASES, widths):
            report.progress(f"{name}, {bits} bits")
            target = sl.target("digital_rtl", bits=bits)
            (own,) = measure(CASES[name], {seed: (known, unknown)}, target, None)
            scores[bits, name].append(own.tuned)
    rows = [
        {
            "bits": str(bits),
            "published": f"{PUBLISHED[bits]:.2f}",
            **{name: f"{np.mean(scores[bits, name]):.2f}" for name in CASES},
            "raw pixels": f"{np.mean(pixels):.2f}",
            "learned, by seed": ", ".join(f"{each:.2f}" for each in scores[bits, "learned"]),
        }
        for bits in widths
    ]
    print(report.markdown(rows, labels=1))
    return all(np.mean(scores[bits, "learned"]) >= PUBLISHED[bits] for bits in widths)


def sentences(path: Path, seeds: list[int], neuron: str | None) -> bool:
    knowledge, (lines, truths) = knowledge_at(path, held_out=False), final_clauses()
    right = {}
    for target in ("digital_rtl", "reference"):
        answers = []
        for seed in seeds:
            report.progress(f"{target}, seed {seed}")
            done = complete_all(lines, knowledge, neuron=neuron, target=target, seed=seed)
            answers.append([each.text for each in done])
        right[target] = 100 * float(np.mean(np.array(answers) == truths))
    rows = [{"target": name, "clauses right": f"{each:.1f}%"} for name, each in right.items()]
    print(report.markdown(rows, labels=1))
    return right["digital_rtl"] >= right["reference"] - MOST_POINTS_BEHIND


def main() -> int:
    flags = argparse.ArgumentParser(
        description=__doc__,
        epilog="example: python -m benchmarks.digital_accuracy features --bits 8 --seeds 0",
    )
    flags.add_argument("task", choices=("features", "sentences"))
    flags.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    flags.add_argument("--bits", nargs="+", type=int, choices=PUBLISHED, help="for features")
    flags.add_argument("--neuron", choices=("bayesian", "random_threshold"), help="for sentences")
    flags.add_argument(
        "--knowledge",
        type=Path,
        default=report.RESULTS / "knowledge",
        help="learned there if it is missing",
    )
    options = flags.parse_args()
    warnings.simplefilter("ignore", sl.ApproximationWarning)
    try:
        if options.task == "features":
            return 0 if features(options.bits or list(PUBLISHED), options.seeds) else 1
        return 0 if sentences(options.knowledge, options.seeds, options.neuron) else 1
    except OSError as error:
        flags.error(f"cannot read the data: {error}. Set SPIKELOOM_DATA.")


if __name__ == "__main__":
    sys.exit(main())
