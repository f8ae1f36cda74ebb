"""Shows whole images to the extraction circuit."""

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.cli import progress_line
from spikeloom.kernels import bernoulli_spikes


class Extractor:
    """Runs each image from a reset and on the same draws, so that its answer is its own alone."""

    def __init__(
        self, circuit: sl.Circuit, target: str | sl.Target, *, chance: float, seed: int, ticks: int
    ) -> None:
        self._machine, self._ticks = sl.compile(circuit, target, seed=seed), ticks
        self._features = circuit.outputs["features"].neurons
        chances = np.full(len(circuit.inputs["pixels"].neurons) // 2, chance)
        self._at, self._pixels = bernoulli_spikes(chances, ticks, seed=seed)

    def run(self, image: NDArray[np.bool_], *, record: bool | None = None) -> sl.Run:
        self._machine.reset()
        inputs = (2 * np.arange(len(image)) + image)[self._pixels]
        return self._machine.run(self._ticks, spikes=(self._at, inputs), record=record)

    def rates(self, images: NDArray[np.bool_]) -> NDArray[np.float64]:
        """Return the spikes a tick of each feature neuron, with a row for each image."""
        first, count = self._features[0], len(self._features)
        sl.require_memory(
            16 * len(images) * count,
            f"The features of {len(images):,} images",
            "Transform fewer at a time.",
        )
        rates = np.empty((len(images), count))
        with progress_line("image", len(images)) as progress:
            for row, image in enumerate(images):
                fired = self.run(image).spikes.neurons
                rates[row] = np.bincount(fired, minlength=first + count)[first:] / self._ticks
                progress(row + 1)
        return rates
