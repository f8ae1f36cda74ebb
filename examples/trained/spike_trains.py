"""scikit-learn's 8 x 8 handwritten digits (Alpaydin and Kaynak, 1998), as spike trains."""

from typing import Any

import numpy as np
from sklearn.datasets import load_digits

STEPS = 16


def digits(part: str) -> tuple[Any, Any]:
    """Return (images, steps, pixels) spikes and the labels. Every fifth image is for "test"."""
    images, labels = load_digits(return_X_y=True)
    chosen = (np.arange(len(labels)) % 5 == 0) == (part == "test")
    # A pixel, from 0 to 16, is that many evenly spaced spikes.
    so_far = images[chosen, None] * np.arange(STEPS + 1)[:, None] // STEPS
    return np.diff(so_far, axis=1) > 0, labels[chosen]
