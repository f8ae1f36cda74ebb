"""Makes the coders that experiments name, and measures how well they work."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.linear_model import LogisticRegression

import spikeloom as sl
from spikeloom.arguments import one_of
from spikeloom_memristor._arrays.quantities import Floats
from spikeloom_memristor._coders.estimator import SparseCoder
from spikeloom_memristor._coders.lca import LCA, SLCA
from spikeloom_memristor._coders.sslca import SSLCA
from spikeloom_memristor._experiments.datasets import Samples

CLASSIFIER_SAMPLES, METERED_SAMPLES = 20_000, 2000
_KINDS = {"lca": LCA, "slca": SLCA, "sslca": SSLCA, "inhibited": SSLCA}


def new_coder(name: str, atoms: int, seed: int, **parameters: Any) -> SparseCoder:
    name = one_of(name.lower() if isinstance(name, str) else name, "coder", _KINDS)
    coder: SparseCoder = _KINDS[name](atoms, random_state=seed, verbose=True)
    if name == "inhibited":
        coder.set_params(inhibition=True)
    coder.set_params(**parameters)
    return coder


class Quality(NamedTuple):
    nrmse: float
    activity: float
    """The share of the codes' entries that are not 0."""
    silent: float
    """The share of the codes that are all 0."""
    accuracy: float
    """NaN where there are no labels."""


def quality(coder: SparseCoder, samples: Samples, most: int | None = None) -> Quality:
    """Measure on the test samples. `most` limits those, and the classifier's own samples."""
    test, right = samples.test[:most], np.nan
    with without_warnings():  # Silent inputs are reported as a figure instead.
        codes = coder.transform(test)
        if samples.train_labels is not None:
            train = coder.transform(samples.train[: most or CLASSIFIER_SAMPLES])
            right = accuracy(samples, train, codes)
    nrmse = np.sqrt(np.mean((coder.inverse_transform(codes) - test) ** 2))
    return Quality(*map(float, (nrmse, np.mean(codes != 0), np.mean(~codes.any(axis=1)), right)))


def accuracy(samples: Samples, train: Floats, test: Floats) -> float:
    """Score a softmax layer on features of the first training and test samples."""
    assert samples.train_labels is not None
    assert samples.test_labels is not None
    labels, spread = samples.train_labels[: len(train)], train.std() or 1
    if len(np.unique(labels)) < 2:
        raise sl.InputError(
            f"The first {len(labels):,} training samples are of one class. Shuffle them."
        )
    with warnings.catch_warnings(action="ignore", category=ConvergenceWarning):
        layer = LogisticRegression(tol=1e-3).fit(train / spread, labels)
    return float(np.mean(layer.predict(test / spread) == samples.test_labels[: len(test)]))


def costs(coder: SparseCoder, samples: Samples) -> tuple[float, float]:
    """Return the crossbar's mean watts, and its joules for a test sample."""
    watts = float(coder.power(samples.test[:METERED_SAMPLES]).mean())
    return watts, watts * coder._hardware.duration


@contextmanager
def without_warnings() -> Iterator[None]:
    """For coders that are meant to work badly: half trained, or on broken arrays."""
    with warnings.catch_warnings(action="ignore", category=sl.SpikeloomWarning):
        yield
