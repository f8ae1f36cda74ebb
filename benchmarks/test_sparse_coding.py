"""The sparse coders' speed beside scikit-learn's, and their figures by the thesis's protocol."""

import time

import numpy as np
import pytest
from sklearn.decomposition import sparse_encode
from threadpoolctl import threadpool_limits

from benchmarks.datasets import DATA, read_digits
from benchmarks.report import figure, markdown
from spikeloom_memristor import LCA, run_experiment

pytestmark = pytest.mark.filterwarnings("default::spikeloom.SpikeloomWarning")

PATCHES, DIGITS, SEEDS = DATA / "nat10/nat10.npz", DATA / "mnist", range(5)
MOST_NRMSE = {"lca": 0.080, "slca": 0.095, "sslca": 0.13, "inhibited": 0.11}
LEAST_ACCURACY = {"lca": 0.85, "slca": 0.76, "sslca": 0.81}


@pytest.fixture(autouse=True)
def one_blas_thread():
    with threadpool_limits(1):
        yield


def timed(function, *arguments, repeats=1, **options):
    seconds = []
    for _ in range(repeats):
        began = time.process_time()
        result = function(*arguments, **options)
        seconds.append(time.process_time() - began)
    return result, min(seconds)


def show(capsys, rows, labels=1):
    with capsys.disabled():
        print(f"\n{markdown(rows, labels)}")


def pixels(name):
    if name == "digits":
        images = (read_digits(DIGITS, part).images for part in ("train", "t10k"))
        train, test = (each.reshape(len(each), -1) for each in images)
        return train[:5000] / 255, test[:512] / 255
    with np.load(PATCHES) as patches:
        return patches["train"] / 255, patches["test"] / 255


@pytest.mark.filterwarnings("ignore::sklearn.exceptions.ConvergenceWarning")
@pytest.mark.parametrize("name", ["patches", "digits"])
def test_lca_encoding_beside_sparse_encode(capsys, name):
    train, test = pixels(name)
    coder = LCA().fit(train)
    atoms, threshold = np.array(coder.components_), coder.threshold_

    def objective(codes):
        return np.sum((test - codes @ atoms) ** 2) / 2 + threshold * codes.sum()

    codes, seconds = timed(coder.transform, test, repeats=5)
    rows = []
    for algorithm in "lasso_cd", "lasso_lars":
        options = {"algorithm": algorithm, "alpha": threshold, "positive": True}
        theirs, their_seconds = timed(sparse_encode, test, atoms, repeats=3, **options)
        excess = objective(theirs) / objective(codes) - 1
        assert excess > -1e-12
        rows.append(
            {
                "data": name,
                "`sparse_encode`": algorithm,
                "LCA (µs a sample)": figure(1e6 * seconds / len(test)),
                "peer's time / LCA's": figure(their_seconds / seconds),
                "peer's objective is higher by": f"{excess:.0e}",
            }
        )
    show(capsys, rows, labels=2)


def means(capsys, data, coder):
    runs, seconds = zip(*(timed(run_experiment, data, coder, seed=s) for s in SEEDS), strict=True)
    figures = {name: np.mean([run[name] for run in runs]) for name in runs[0]}
    shown = {name: f"{value:.4g}" for name, value in figures.items()}
    show(capsys, [{"coder": coder, **shown, "CPU seconds a run": figure(np.mean(seconds))}])
    return figures


@pytest.mark.parametrize("coder", MOST_NRMSE)
def test_reconstruction(capsys, coder):
    figures = means(capsys, PATCHES, coder)
    assert figures["nrmse"] <= MOST_NRMSE[coder]
    assert figures["activity"] <= 0.25


@pytest.mark.parametrize("coder", LEAST_ACCURACY)
def test_classification(capsys, coder):
    assert means(capsys, DIGITS, coder)["accuracy"] >= LEAST_ACCURACY[coder]
