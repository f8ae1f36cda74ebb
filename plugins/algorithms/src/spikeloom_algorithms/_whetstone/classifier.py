"""Whetstone (Severa, Vineyard, Dellana, Verzi and Aimone, 2018) with scikit-learn's interface."""

import copy
from fractions import Fraction
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

import spikeloom as sl
from spikeloom_algorithms._arrays import Ints
from spikeloom_algorithms._batches import classify
from spikeloom_algorithms._calls import operand
from spikeloom_algorithms._whetstone import files
from spikeloom_algorithms._whetstone.brick import Whetstone
from spikeloom_algorithms._whetstone.network import network_of
from spikeloom_algorithms._whetstone.samples import as_labels, as_samples, levels_of
from spikeloom_algorithms._whetstone.settings import Settings
from spikeloom_algorithms._whetstone.training import fit_network


class WhetstoneClassifier(Settings):
    """A neural network that is trained until each unit gives 0 or 1, and so is one spiking neuron.

    Activations begin as ramps. Layer by layer from the input, they are narrowed to steps and the
    weights become whole numbers, while later layers adapt. Each class has `voters` output units;
    the most votes win, and the first class wins a tie. `Whetstone(model)` is the brick.

    - `layers`: the hidden ones, each a `ConvolutionLayer` or the size of a dense layer.
    - `weight_bits`: weights run from -m to m, for m = 2^(weight_bits - 1) - 1.
    - `input_bits`: the network sees `floor(X / resolution_)`, where `resolution_` is the power of
      two at which the training data spans at most 2^input_bits levels (1 or more, if it is whole).
      All features share it, so bring them to one scale. Later data is never clipped.
    - `epochs`: passes over the data. By default 15, or as many as make 1,000 updates.
    - `dropout`: the share of features set to their lowest level at random in training, for images.
    - `batch_size` and `learning_rate` are Adam's, and `random_state` fixes every random choice.

    For images like MNIST's, `WhetstoneClassifier(dropout=0.15)` is a good start.

    >>> X, y = [[0, 0], [0, 1], [1, 0], [1, 1]], ["same", "other", "other", "same"]
    >>> model = WhetstoneClassifier([16], epochs=100).fit(X, y)
    >>> model.predict([[1, 0], [1, 1]]).tolist()
    ['other', 'same']
    >>> answers, cost = model.predict_spiking([[1, 0]], return_cost=True)
    >>> answers.tolist(), cost.ticks
    (['other'], 5)
    """

    def fit(self, X: ArrayLike, y: ArrayLike) -> Self:
        """Train afresh. Long training shows its progress on stderr.

        `X` is (samples, features), or for convolutions (samples, rows, columns), with channels
        last if there are several. `y` holds whole numbers or names.
        """
        self._check()
        samples = as_samples(X)
        self._network = fit_network(self, samples, as_labels(y, len(samples)))
        self._fitted_with = Settings(**copy.deepcopy(self.get_params()))
        return self

    def decision_function(self, X: ArrayLike) -> Ints:
        """Return the votes for each sample and class, computed with NumPy."""
        return network_of(self).count_votes(self._levels(X))

    def predict(self, X: ArrayLike) -> NDArray[Any]:
        """Return the sharpened network's class for each sample, computed with NumPy."""
        predicted: NDArray[Any] = self.classes_[self.decision_function(X).argmax(axis=1)]
        return predicted

    def predict_spiking(
        self,
        X: ArrayLike,
        *,
        target: str | sl.Target = "reference",
        seed: int = 0,
        return_cost: bool = False,
    ) -> Any:
        """Return `predict(X)` computed in spikes, a sample at a time through one circuit.

        The cost has that circuit's size, and the spikes, ticks and energy of all the samples.
        """
        levels, step = self._levels(X), Fraction(self.resolution_)
        width, _ = operand([levels.min(initial=0), levels.max(initial=0)], "X")
        low, high = width.lowest * step, width.highest * step
        coding = sl.Binary(low=low, high=high, shape=levels.shape[1], resolution=step)
        indices, cost = classify(Whetstone(self), coding, levels * float(step), target, seed)
        return (self.classes_[indices], cost) if return_cost else self.classes_[indices]

    def score(self, X: ArrayLike, y: ArrayLike) -> float:
        """Return the share of the samples that `predict` gets right."""
        predicted = self.predict(X)
        if not len(predicted):
            raise sl.InputError("There is no score without samples. Give at least one.")
        return float(np.mean(predicted == as_labels(y, len(predicted))))

    @property
    def classes_(self) -> NDArray[Any]:
        return network_of(self).classes

    @property
    def resolution_(self) -> float:
        return network_of(self).resolution

    @property
    def weights_(self) -> list[Ints]:
        """For each layer, a row for each unit. A kernel is (rows, columns, channels), flat."""
        return [layer.weights for layer in network_of(self).layers]

    @property
    def thresholds_(self) -> list[Ints]:
        """For each layer, what each unit's sum must exceed."""
        return [layer.thresholds for layer in network_of(self).layers]

    def save(self, path: files.PathLike) -> None:
        """Write the fitted model, without pickle. A failure leaves an older file whole."""
        network = network_of(self)
        files.write(path, self._fitted_with, network)

    @classmethod
    def load(cls, path: files.PathLike) -> Self:
        """Return the model that `save` wrote."""
        settings, network = files.read(path)
        model = cls(**settings.get_params())
        model._network, model._fitted_with = network, settings
        return model

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_network")

    def __sklearn_tags__(self) -> Any:
        from sklearn.utils import ClassifierTags, Tags, TargetTags

        return Tags("classifier", TargetTags(required=True), classifier_tags=ClassifierTags())

    def _levels(self, X: ArrayLike) -> Ints:
        return levels_of(as_samples(X, network_of(self).shape), self.resolution_)
