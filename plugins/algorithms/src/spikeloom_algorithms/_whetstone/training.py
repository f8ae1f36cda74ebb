"""Whetstone's schedule: train all layers, then sharpen and fix them one by one from the input."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

import spikeloom as sl
from spikeloom.cli import progress_line
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._whetstone.geometry import Geometry
from spikeloom_algorithms._whetstone.network import Network, SharpLayer, reach
from spikeloom_algorithms._whetstone.samples import levels_of, resolution_for
from spikeloom_algorithms._whetstone.settings import Settings
from spikeloom_algorithms._whetstone.soft_layer import Floats, SoftLayer

_USUAL_EPOCHS, _USUAL_LEAST_UPDATES = 15, 1000
_BLUNT_SHARE = 0.4  # Of the updates, before any layer is sharpened.
_LOGIT_RANGE = 10.0


def fit_network(settings: Settings, samples: NDArray[Any], labels: NDArray[Any]) -> Network:
    classes, indices = np.unique(labels, return_inverse=True)
    geometries = settings._geometries(samples.shape[1:], len(classes))
    _require_room(geometries, len(samples), settings.batch_size)
    resolution = resolution_for(samples, settings.input_bits)

    # Training counts levels from the lowest, so that float32 holds them wherever the data lies.
    levels = levels_of(samples, resolution)
    lowest = int(levels.min())
    levels -= lowest
    trainer = _Trainer(settings, geometries, indices)
    with progress_line("update", trainer.updates) as progress:
        first, *others = trainer.sharpen(levels.astype(np.uint16), progress)
    reach(first.weights, abs(lowest))
    first = replace(first, thresholds=first.thresholds + lowest * first.weights.sum(axis=1))
    return Network(samples.shape[1:], resolution, (first, *others), classes)


class _Trainer:
    def __init__(self, settings: Settings, geometries: Sequence[Geometry], labels: Ints) -> None:
        self._settings, self._labels = settings, labels
        self._rng = np.random.default_rng(settings.random_state)
        self._layers = [SoftLayer(each, settings.weight_bits, self._rng) for each in geometries]
        self._batches_per_epoch = max(1, len(labels) // settings.batch_size)
        self.updates = (settings.epochs or _USUAL_EPOCHS) * self._batches_per_epoch
        if settings.epochs is None:
            self.updates = max(self.updates, _USUAL_LEAST_UPDATES)
        ends = np.linspace(_BLUNT_SHARE * self.updates, self.updates, len(geometries) + 1)
        self._turns = list(map(range, ends[:-1].astype(int), ends[1:].astype(int)))

    def sharpen(self, inputs: NDArray[Any], progress: Callable[[int], None]) -> list[SharpLayer]:
        """Return the layers as steps. Each learns last from the very spikes of those before it."""
        sharp: list[SharpLayer] = []
        batches = self._batches()
        for index, (layer, turn) in enumerate(zip(self._layers, self._turns, strict=True)):
            if sharp:
                inputs = sharp[-1].fire(inputs)
            for update in range(turn.start if sharp else 0, turn.stop):
                if update in turn:
                    layer.sharpness = (update + 1 - turn.start) / len(turn)
                batch = next(batches)
                signals = inputs[batch].T.astype(np.float32, order="C")
                if self._settings.dropout and not sharp:
                    self._drop_out(signals)
                self._learn(index, update, signals, self._labels[batch])
                progress(update + 1)
            sharp.append(layer.sharpened(inputs))
        return sharp

    def _learn(self, first: int, update: int, signals: Floats, labels: Ints) -> None:
        """Move the layers from `first` on. Each one's rate falls to 0 by the end of its turn."""
        for layer in self._layers[first:]:
            signals = layer.forward(signals)
        gradient = _vote_gradient(signals.reshape(-1, self._settings.voters, len(labels)), labels)
        for index in reversed(range(first, len(self._layers))):
            layer, elapsed = self._layers[index], update / self._turns[index].stop
            of_weights, of_shifts, of_sums = layer.backward(gradient)
            if index > first:
                gradient = layer.input_gradient(of_sums)
            rate = float(self._settings.learning_rate) * (1 + math.cos(math.pi * elapsed)) / 2
            layer.weights.descend(of_weights, rate)
            layer.shifts.descend(of_shifts, rate)

    def _drop_out(self, signals: Floats) -> None:
        kept = 1 - float(self._settings.dropout)
        signals *= self._rng.random(signals.shape, np.float32) < kept
        signals /= kept

    def _batches(self) -> Iterator[Ints]:
        """Yield batches without end. None is a small remainder, which would normalise badly."""
        while True:
            order = self._rng.permutation(len(self._labels))
            yield from np.array_split(order, self._batches_per_epoch)


def _vote_gradient(votes: Floats, labels: Ints) -> Floats:
    """Return the gradient of the cross-entropy of a softmax over each class's share of voters."""
    chances = np.exp(_LOGIT_RANGE * votes.mean(axis=1))
    chances /= chances.sum(axis=0)
    chances[labels, np.arange(len(labels))] -= 1
    return np.repeat(chances, votes.shape[1], axis=0)


def _require_room(geometries: Sequence[Geometry], samples: int, batch_size: int) -> None:
    weights = sum(each.filters * each.fan_in for each in geometries)
    workspace = sum(each.workspace for each in geometries) * min(batch_size, samples)
    spikes = samples * max(math.prod(each.output) for each in geometries)
    sl.require_memory(
        32 * weights + 12 * workspace + 2 * spikes + 16 * samples * math.prod(geometries[0].image),
        f"Training {weights:,} weights on {samples:,} samples",
        "Use smaller layers, a smaller batch_size or fewer samples.",
    )
