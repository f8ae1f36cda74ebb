"""Imports a ReLU network for MNIST from ONNX, and scores its spikes beside onnxruntime."""

import argparse
import sys
import time
import warnings
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
import onnx
import onnxruntime
from onnx import helper
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

import spikeloom as sl
from benchmarks.datasets import DATA, read_digits
from spikeloom_exchange import run_onnx

MOST_LOST = 0.01
CALIBRATION_IMAGES = 1000


def trained(images: Any, labels: Any, seed: int) -> onnx.ModelProto:
    """Return a network of 784, 128, 64 and 10 units."""
    model = MLPClassifier((128, 64), max_iter=8, random_state=seed)
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        model.fit(images.reshape(len(images), -1), labels)
    nodes, constants = [helper.make_node("Flatten", ["image"], ["pixels"])], []
    names = ["pixels", "hidden1", "hidden2", "scores"]
    layers = zip(pairwise(names), model.coefs_, model.intercepts_, strict=True)
    for (before, name), weight, bias in layers:
        arrays = {f"{name}.weight": weight, f"{name}.bias": bias}
        constants += [onnx.numpy_helper.from_array(array, key) for key, array in arrays.items()]
        last = name == names[-1]
        nodes.append(helper.make_node("Gemm", [before, *arrays], [name if last else f"{name}.sum"]))
        nodes += [] if last else [helper.make_node("Relu", [f"{name}.sum"], [name])]
    image, scores = (
        helper.make_tensor_value_info(name, onnx.TensorProto.FLOAT, ["n", *shape])
        for name, shape in (("image", images.shape[1:]), ("scores", [10]))
    )
    graph = helper.make_graph(nodes, "mnist", [image], [scores], constants)
    return helper.make_model(graph, ir_version=8, opset_imports=[helper.make_opsetid("", 17)])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--model", type=Path, help="one that takes (n, 1, 28, 28) from 0 to 1")
    parser.add_argument("--windows", type=int, nargs="+", default=[32, 256], metavar="TICKS")
    parser.add_argument("--images", type=int, default=10_000, help="of the test set")
    parser.add_argument("--seed", type=int, default=0)
    arguments = parser.parse_args()
    train = read_digits(DATA / "mnist", "train")
    test = read_digits(DATA / "mnist", "t10k").part(slice(arguments.images))
    seen, unseen = ((part.images[:, None] / np.float32(255)) for part in (train, test))
    path = arguments.model
    model = onnx.load(path) if path else trained(seen, train.labels, arguments.seed)
    session = onnxruntime.InferenceSession(model.SerializeToString())
    scores = session.run(None, {session.get_inputs()[0].name: unseen})[0]
    source = accuracy = np.mean(scores.argmax(axis=1) == test.labels)
    print(f"onnxruntime: {source:.2%} of {len(unseen):,} images", flush=True)
    warnings.simplefilter("ignore", sl.ApproximationWarning)
    for window in arguments.windows:
        began, samples = time.process_time(), seen[:CALIBRATION_IMAGES]
        outputs, cost = run_onnx(
            model, unseen, calibration=samples, window=window, return_cost=True
        )
        accuracy = np.mean(next(iter(outputs.values())).argmax(axis=1) == test.labels)
        print(
            f"{window} ticks: {accuracy:.2%}, {100 * (source - accuracy):.2f} points lost; "
            f"{cost.spikes / len(unseen):,.0f} spikes an image; "
            f"{time.process_time() - began:.0f} CPU s",
            flush=True,
        )
    return int(source - accuracy >= MOST_LOST)


if __name__ == "__main__":
    sys.exit(main())
