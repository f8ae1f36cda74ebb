"""Learns convolutional features of MNIST digits in spikes, and scores them with an SVM.

For each seed, 2,000 training images teach the features and the SVM, and 2,000 test images score
them. The controls get the same images and the same SVM.
"""

import argparse
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from sklearn.metrics.pairwise import euclidean_distances
from sklearn.svm import SVC

import spikeloom as sl
from benchmarks import report
from benchmarks.datasets import DATA, Digits, read_digits
from spikeloom.cli import add_target_arguments, chosen_target
from spikeloom_inference import FeatureLearner

IMAGES, VALIDATION_IMAGES = 2_000, 10_000
SVM_C, SVM_SHARPNESS = 10.0, 2.5


class Case(NamedTuple):
    kernel: int
    ticks: int
    connectivity: float = 1.0
    readout: str = "relu"


class Scores(NamedTuple):
    tuned: float
    default: float


PUBLISHED = {
    Case(5, 500): 94.4,
    Case(5, 300): 94.05,
    Case(5, 100): 93.25,
    Case(5, 100, 0.7): 92.35,
    Case(5, 100, 0.5): 91.7,
    Case(7, 500): 92.5,
    Case(7, 300): 92.6,
    Case(7, 100): 91.2,
    Case(7, 100, 0.7): 90.25,
    Case(7, 100, 0.5): 91.2,
}
"""Percent right in Table III of the dissertation that the learner follows."""

GOALS = (Case(5, 500), Case(7, 300))


def draw(digits: Digits, seed: int) -> Digits:
    """Return `IMAGES` of the digits at random, in black and white."""
    rows = np.random.default_rng(seed).choice(len(digits.images), IMAGES, replace=False)
    return Digits((digits.images[rows] > 127).astype(np.uint8), digits.labels[rows])


def svm_scores(known: NDArray[Any], unknown: NDArray[Any], train: Digits, test: Digits) -> Scores:
    """Return the percent right of two RBF SVMs: ours, and one with scikit-learn's defaults."""
    known, unknown = (each.reshape(len(each), -1).astype(float) for each in (known, unknown))
    among, across = (euclidean_distances(each, known, squared=True) for each in (known, unknown))

    def score(c: float, width: float) -> float:
        gamma = 1 / (width or 1.0)
        svm = SVC(C=c, kernel="precomputed").fit(np.exp(-gamma * among), train.labels)
        return 100 * float(svm.score(np.exp(-gamma * across), test.labels))

    return Scores(
        score(SVM_C, among.mean() / SVM_SHARPNESS), score(1.0, known.shape[1] * known.var())
    )


def measure(
    case: Case, samples: dict[int, tuple[Digits, Digits]], target: sl.Target, picture: Path | None
) -> list[Scores]:
    """Return each seed's score. With 0 ticks, the features are those that learning begins from."""
    scores: list[Scores] = []
    for seed, (train, test) in samples.items():
        began = time.process_time()
        learner = FeatureLearner(**case._asdict(), target=target, random_state=seed)
        if not case.ticks:
            learner.set_params(ticks=1, passes=0)
        known = learner.fit_transform(train.images)
        if picture and not scores:
            learner.plot(picture, images=train.images[:3])
        scores.append(svm_scores(known, learner.transform(test.images), train, test))
        seconds = time.process_time() - began
        report.progress(f"{case}, seed {seed}: {scores[-1].tuned:.2f}% in {seconds:.0f} CPU s")
    return scores


def table_row(case: Case, scores: dict[str, list[float]]) -> dict[str, str]:
    published = PUBLISHED.get(case._replace(readout="relu"))
    return {
        "kernel": f"{case.kernel} x {case.kernel}",
        "readout": case.readout,
        "ticks": str(case.ticks),
        "connected": f"{case.connectivity:.0%}",
        "published": f"{published:.2f}" if published else "",
        **{name: f"{np.mean(values):.2f}" for name, values in scores.items()},
        "learned, by seed": ", ".join(f"{value:.2f}" for value in scores["learned"]),
    }


def shortfalls(case: Case, scores: dict[str, list[float]]) -> list[str]:
    """Say where a headline case is below its published score, or 5 x 5 does not beat a control."""
    if case not in GOALS:
        return []
    means = {name: float(np.mean(values)) for name, values in scores.items()}
    learned = means.pop("learned")
    unbeaten = [name for name, mean in means.items() if case.kernel == 5 and learned <= mean]
    if learned < PUBLISHED[case]:
        unbeaten.append("published")
    return [f"{case} scores {learned:.2f}%, which falls short of {name!r}." for name in unbeaten]


def parser() -> argparse.ArgumentParser:
    flags = argparse.ArgumentParser(
        description=__doc__,
        epilog="example: python -m benchmarks.feature_learning --kernels 5 --ticks 500",
    )
    flags.add_argument("--data", type=Path, default=DATA / "mnist", help="the folder of idx files")
    flags.add_argument("--seeds", nargs="+", type=int, default=[0, 1, 2])
    flags.add_argument("--kernels", nargs="+", type=int, choices=(5, 7))
    flags.add_argument("--ticks", nargs="+", type=int, choices=(100, 300, 500))
    flags.add_argument("--connectivity", nargs="+", type=float, choices=(0.5, 0.7, 1.0))
    flags.add_argument("--readout", choices=("relu", "bayesian"), default="relu")
    flags.add_argument("--picture", type=Path, help="draws the first case's first features")
    flags.add_argument(
        "--validate",
        action="store_true",
        help="for choosing settings: score on held-out training images",
    )
    add_target_arguments(flags, running=False)
    return flags


def main() -> int:
    flags = parser()
    options = flags.parse_args()
    cases = [
        case._replace(readout=options.readout)
        for case in PUBLISHED
        if case.kernel in (options.kernels or [case.kernel])
        and case.ticks in (options.ticks or [case.ticks])
        and case.connectivity in (options.connectivity or [case.connectivity])
    ]
    if not cases:
        flags.error("the table has no such case: a connectivity below 1 goes with 100 ticks.")
    try:
        target, train = chosen_target(options), read_digits(options.data, "train")
        if options.validate:
            test = train.part(slice(-VALIDATION_IMAGES, None))
            train = train.part(slice(-VALIDATION_IMAGES))
        else:
            test = read_digits(options.data, "t10k")
    except OSError as error:
        flags.error(f"cannot read MNIST: {error}. Set --data or SPIKELOOM_DATA.")
    except sl.SpikeloomError as error:
        flags.error(str(error))
    samples = {seed: (draw(train, seed), draw(test, seed)) for seed in options.seeds}
    pixels = [svm_scores(one.images, other.images, one, other) for one, other in samples.values()]
    rows: list[dict[str, str]] = []
    default_rows = []
    untrained, failures = {}, []
    for case in cases:
        learned = measure(case, samples, target, None if rows else options.picture)
        if (control := case._replace(ticks=0)) not in untrained:
            untrained[control] = measure(control, samples, target, None)
        both = {"learned": learned, "untrained": untrained[control], "raw pixels": pixels}
        scores = {name: [each.tuned for each in seeds] for name, seeds in both.items()}
        defaults = {name: [each.default for each in seeds] for name, seeds in both.items()}
        rows.append(table_row(case, scores))
        default_rows.append(table_row(case, defaults))
        failures += shortfalls(case, scores)
    print(report.markdown(rows, labels=2))
    print("\nWith scikit-learn's default SVC:\n")
    print(report.markdown(default_rows, labels=2))
    report.progress("\n".join([*failures, f"In all, {time.process_time():.0f} CPU s."]))
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
