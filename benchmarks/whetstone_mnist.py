"""Trains Whetstone networks on MNIST, and checks their spikes on every test image."""

import argparse
import sys
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.datasets import DATA, Digits, read_digits
from spikeloom_algorithms import ConvolutionLayer, WhetstoneClassifier

NETWORKS: dict[str, dict[str, Any]] = {
    "dense": {"dropout": 0.15},
    "convolutional": {
        "layers": [ConvolutionLayer(16, size=5, pool=2), ConvolutionLayer(32, size=5, pool=2)],
        "epochs": 4,
    },
}
GOAL = 0.97
VALIDATION_IMAGES = 10_000


def experiment(name: str, seed: int, train: Digits, test: Digits, *, spiking: bool) -> bool:
    """Print one network's figures, and return whether it is good enough."""
    began = time.process_time()
    model = WhetstoneClassifier(**NETWORKS[name], random_state=seed).fit(*train)
    seconds, accuracy = time.process_time() - began, model.score(*test)
    print(f"{name}, seed {seed}: {accuracy:.2%} right; trained in {seconds:.0f} CPU s", flush=True)
    if not spiking:
        return accuracy >= GOAL
    count, began = len(test.images), time.process_time()
    answers, cost = model.predict_spiking(test.images, return_cost=True)
    seconds = time.process_time() - began
    same = np.count_nonzero(answers == model.predict(test.images))
    print(f"  spikes agree on {same:,} of {count:,} images, in {seconds:.0f} CPU s")
    print(
        f"  {cost.neurons:,} neurons, {cost.synapses:,} synapses; an image takes "
        f"{cost.ticks / count:.0f} ticks and {cost.spikes / count:,.0f} spikes",
        flush=True,
    )
    return accuracy >= GOAL and same == count


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data", type=Path, default=DATA / "mnist", help="the folder of idx files")
    parser.add_argument("--networks", nargs="+", choices=NETWORKS, default=list(NETWORKS))
    parser.add_argument("--seeds", nargs="+", type=int, default=[0])
    parser.add_argument(
        "--validate",
        action="store_true",
        help="for choosing settings: score on held-out training images, without spikes",
    )
    options = parser.parse_args()
    try:
        train = read_digits(options.data, "train")
        if options.validate:
            test = train.part(slice(-VALIDATION_IMAGES, None))
            train = train.part(slice(-VALIDATION_IMAGES))
        else:
            test = read_digits(options.data, "t10k")
    except OSError as error:
        parser.error(f"cannot read MNIST: {error}. Set --data or SPIKELOOM_DATA.")
    passed = [
        experiment(name, seed, train, test, spiking=not options.validate)
        for name in options.networks
        for seed in options.seeds
    ]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
