"""The convolutional feature learner, as a scikit-learn transformer."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin
from sklearn.exceptions import NotFittedError

import spikeloom as sl
from spikeloom.plots import picture_format, save_figure
from spikeloom_inference._checks import FilePath
from spikeloom_inference._features import circuits, fitted, picture
from spikeloom_inference._features.extraction import Extractor
from spikeloom_inference._features.images import (
    bright_pixels,
    checked_rows,
    image_shape,
    require_several,
    require_shape,
)
from spikeloom_inference._features.learning import teach
from spikeloom_inference._features.settings import Settings, pair
from spikeloom_inference._features.windows import Windows

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_DRAWN = 400


class _NotFittedError(sl.SpikeloomError, NotFittedError):  # type: ignore[misc]
    pass


class FeatureLearner(
    Settings,
    ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    TransformerMixin,  # type: ignore[misc]
    BaseEstimator,  # type: ignore[misc]
):
    """Learns `n_components` features of binary images by STDP, and finds them all over an image.

    `fit` shows a patch of each image, `kernel` pixels high and wide, to competing Bayesian neurons
    for `ticks` ticks, `passes` times over. With `passes=0` the features stay random. The
    `learning_rate` is by default 0.01 up to 100 ticks, and less for more. Each feature sees the
    share `connectivity` of the patch's pixels.

    `transform` runs a `readout` neuron, "relu" or "bayesian", for each feature at every `stride`
    pixels, for `readout_ticks` ticks. Both methods run on `target`.

    Images are a stack of tables, or rows of pixels that make a square or `shape`. A pixel is
    bright above `threshold`, by default the middle of the range that `fit` saw.
    """

    _fitted: fitted.Fitted

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Learn the features afresh. `y` is ignored."""
        self._check_settings()
        if self.__sklearn_is_fitted__():
            del self._fitted  # A failure must not leave the halves of two fits.
        rows, given = checked_rows(self, X, fitting=True)
        shape = image_shape(rows.shape[1], given if self.shape is None else self.shape)
        require_shape(given, shape)
        windows = Windows(shape, pair(self.kernel, "kernel"), pair(self.stride, "stride"))
        middle = float(rows.min()) / 2 + float(rows.max()) / 2
        threshold = middle if self.threshold is None else float(self.threshold)
        rng = np.random.default_rng(seed := self._draw_seed())
        first = circuits.Filters.random(
            int(self.n_components), windows.patch_size, self.connectivity, rng
        )
        circuit, inhibitors = circuits.learning_circuit(first, self._rate())
        machine = sl.compile(circuit, self.target, seed=seed)
        images, ticks, passes = bright_pixels(rows, threshold), int(self.ticks), int(self.passes)
        teach(machine, inhibitors, images, windows, ticks=ticks, passes=passes, rng=rng)
        self.cost_ = machine.cost
        self._fitted = fitted.Fitted(windows, first.with_weights(machine.weights), threshold, seed)
        return self

    def transform(self, X: ArrayLike) -> NDArray[np.float64]:
        """Return each image's spikes a tick, in a row that reshapes to `maps_shape_`."""
        images = self._binary(X)
        return self._maps(images).reshape(len(images), -1)

    def simulate(self, image: ArrayLike) -> sl.Run:
        """Return the run of one image through `extraction_circuit()`, with its spikes and cost."""
        pixels = self._binary([image])[0]
        return self._extractor().run(pixels, record=True)

    @property
    def weights_(self) -> NDArray[np.float64]:
        """By feature, row and column, the weights of the dark input and the bright; 0 if none."""
        return self._state.filters.weights.reshape(-1, *self._state.windows.kernel, 2).copy()

    @property
    def components_(self) -> NDArray[np.float64]:
        """By feature, row and column, the chance of a bright pixel; NaN if it is not connected."""
        dark, bright = np.moveaxis(self.weights_, -1, 0)
        chances = np.exp(bright - np.logaddexp(dark, bright))
        return np.where(self._state.filters.connected.reshape(chances.shape), chances, np.nan)

    @property
    def threshold_(self) -> float:
        """The value above which a pixel is bright."""
        return self._state.threshold

    @property
    def maps_shape_(self) -> tuple[int, int, int]:
        """The features, and the rows and columns of places, that `transform` gives an image."""
        return len(self._state.filters.weights), *self._state.windows.grid

    def learned_circuit(self) -> sl.Circuit:
        """Return the circuit that learns, with the weights that it has learned."""
        self._check_settings()
        return circuits.learning_circuit(self._state.filters, self._rate())[0]

    def extraction_circuit(self) -> sl.Circuit:
        """Return the circuit that `transform` runs."""
        self._check_settings()
        return circuits.extraction_circuit(self._state.filters, self._state.windows, self.readout)

    def plot(self, path: FilePath | None = None, *, images: ArrayLike | None = None) -> Figure:
        """Draw the features, and their maps of a few `images`. Write it to `path` if given."""
        if path is not None:
            picture_format(path)
        shown = np.empty(0, bool) if images is None else self._binary(images)
        if (cells := len(self.components_) * (1 + len(shown))) > _MOST_DRAWN:
            raise sl.CapacityError(
                f"That makes {cells:,} small pictures, but at most {_MOST_DRAWN} fit. Give fewer "
                "images, or draw components_ yourself."
            )
        if images is None:
            figure = picture.draw_features(self.components_)
        else:
            tables = shown.reshape(-1, *self._state.windows.image)
            figure = picture.draw_answers(self.components_, tables, self._maps(shown))
        save_figure(figure, path)
        return figure

    def save(self, path: FilePath) -> None:
        """Write the weights and every setting but `target`, as JSON."""
        self._check_settings()
        settings = self.get_params(deep=False)
        del settings["target"]
        if isinstance(self.random_state, np.random.RandomState):
            settings["random_state"] = None
        fitted.write(path, settings, self._state, getattr(self, "feature_names_in_", None))

    @classmethod
    def load(cls, path: FilePath, *, target: str | sl.Target = "reference") -> Self:
        """Return a saved learner, which transforms as it did."""
        settings, state, column_names = fitted.read(path)
        learner = cls(**{**vars(settings), "target": target})
        learner._fitted, learner.n_features_in_ = state, state.windows.pixel_count
        if column_names is not None:
            learner.feature_names_in_ = column_names
        return learner

    def __sklearn_is_fitted__(self) -> bool:
        return hasattr(self, "_fitted")

    @property
    def _n_features_out(self) -> int:
        return int(np.prod(self.maps_shape_))

    @property
    def _state(self) -> fitted.Fitted:
        if not self.__sklearn_is_fitted__():
            raise _NotFittedError("This FeatureLearner is not fitted yet. Call fit first.")
        return self._fitted

    def _binary(self, images: Any) -> NDArray[np.bool_]:
        state = self._state
        require_several(images, state.windows.image)
        rows, given = checked_rows(self, images, fitting=False)
        require_shape(given, state.windows.image)
        return bright_pixels(rows, state.threshold)

    def _extractor(self) -> Extractor:
        circuit, state = self.extraction_circuit(), self._state
        chance, ticks = circuits.input_chance(state.windows.patch_size), int(self.readout_ticks)
        return Extractor(circuit, self.target, chance=chance, seed=state.seed, ticks=ticks)

    def _maps(self, images: NDArray[np.bool_]) -> NDArray[np.float64]:
        rates = self._extractor().rates(images)
        return np.moveaxis(rates.reshape(len(images), *self._state.windows.grid, -1), -1, 1)
