"""What the three coders share: scikit-learn's interface, and the loop that trains them."""

import os
from abc import ABCMeta, abstractmethod
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassNamePrefixFeaturesOutMixin, TransformerMixin

import spikeloom as sl
from spikeloom.arguments import (
    flag,
    real_number,
    real_numbers,
    whole_number,
)
from spikeloom.cli import progress_line
from spikeloom_memristor._arrays import Device, Faults, MemristorArray
from spikeloom_memristor._arrays.devices import find_device
from spikeloom_memristor._arrays.quantities import Floats, Ints, quantity
from spikeloom_memristor._coders import checks, storage
from spikeloom_memristor._coders.dictionary import MOST_ATOMS, Dictionary, Rule
from spikeloom_memristor._coders.hardware import Hardware
from spikeloom_memristor._coders.samples import Moments, batches, keys_of

_WRITE_EVERY_WITH_WIRES = 32  # Each write then needs a nodal solve.


class SparseCoder(
    ClassNamePrefixFeaturesOutMixin,  # type: ignore[misc]
    TransformerMixin,  # type: ignore[misc]
    BaseEstimator,  # type: ignore[misc]
    metaclass=ABCMeta,
):
    """A dictionary on a crossbar. docs/sparse-coding.md describes the shared parameters."""

    n_components: int
    threshold: float | None
    passes: int
    max_value: float
    signed = False
    device: str | Device
    read_voltage: float | None
    faults: Faults | None
    write_every: int | None
    dict_init: ArrayLike | None
    learning_rate: float | None
    rho: float
    epsilon: float
    random_state: int | np.random.RandomState | None
    verbose: bool

    def fit(self, X: ArrayLike, y: object = None) -> Self:
        """Calibrate on the rows of `X`, and learn afresh from `passes` shuffled passes."""
        with self._unchanged_if_refused():
            for _ in self._fitting(X):
                pass
        return self

    def partial_fit(self, X: ArrayLike, y: object = None) -> Self:
        """Learn from the rows of `X` once, in order. Calibration follows all the data so far."""
        with self._unchanged_if_refused():
            samples = self._prepare(X, afresh=not self.__sklearn_is_fitted__())
        for _ in self._train(samples, [np.arange(len(samples))], len(samples)):
            pass
        checks.warn_of_silence(self._silent, len(samples))
        checks.warn_of_dead_atoms(self._dictionary, max(len(samples), 40 * len(self.components_)))
        return self

    def transform(self, X: ArrayLike) -> Floats:
        """Return a code for each row. It depends on that row and the seed, not on the batch."""
        codes = self._each(X, lambda *batch: self._hardware.codes(*batch))
        checks.warn_of_silence(int(np.sum(~codes.any(axis=1))), len(codes))
        return codes * self._scale

    def inverse_transform(self, X: ArrayLike) -> Floats:
        """Return `X @ components_`. It is not clipped to the range of the data."""
        atoms, codes = len(self.components_), real_numbers(X, "codes", -1e100, 1e100)
        if codes.ndim != 2 or codes.shape[1] != atoms:
            raise sl.InputError(f"codes must have shape (samples, {atoms}), not {codes.shape}.")
        return self._hardware.decoder.multiply(codes)

    def score(self, X: ArrayLike, y: object = None) -> float:
        """Return minus the NRMSE: the root mean square error of all values, over `max_value`."""
        residuals = self.inverse_transform(self.transform(X)) - np.asarray(X, np.float64)
        return -float(np.sqrt(np.mean(residuals**2))) / self._scale

    def power(self, X: ArrayLike) -> Floats:
        """Return an estimate of the watts that the crossbar takes while it codes each row.

        Neurons, drivers, amplifiers, comparators, lateral inhibition and writing are left out.
        """
        return self._each(X, lambda *batch: self._hardware.power(*batch))

    def energy(self, X: ArrayLike) -> Floats:
        """Return an estimate of the joules for each row: `power` times the time that it takes."""
        return self.power(X) * self._hardware.duration

    @property
    def components_(self) -> Floats:
        """The atoms that decode, one in each row. Assigning others writes them to a new array."""
        self._require_fitted()
        atoms = self._hardware.decoder.matrix.copy()
        atoms.flags.writeable = False  # A change in place would never reach the array.
        return atoms

    @components_.setter
    def components_(self, atoms: ArrayLike) -> None:
        self._require_fitted()
        given = checks.checked_atoms(atoms, "components_", self.components_.shape, self.signed)
        dictionary = Dictionary.of(given)
        with self._unchanged_if_refused():
            self._adopt(dictionary, self._moments, self._seed)

    @property
    def array_(self) -> MemristorArray:
        """The crossbar that codes."""
        self._require_fitted()
        return self._hardware.array

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the coder to a file without pickle. A loaded one codes and learns as this would."""
        self._require_fitted()
        names = getattr(self, "feature_names_in_", None)
        state = self._fitted_with, self._seed, self._moments, self._dictionary, names
        storage.write(path, type(self).__name__, storage.Stored(*state))

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> Self:
        """Return the coder that `save` wrote."""
        with storage.reading(path, cls.__name__) as stored:
            coder = cls(**stored.parameters)
            coder._adopt(stored.dictionary, stored.moments, stored.seed)
            coder.n_features_in_ = stored.dictionary.atoms.shape[1]
            if stored.feature_names is not None:
                coder.feature_names_in_ = stored.feature_names
            return coder

    def __sklearn_is_fitted__(self) -> bool:
        return "_hardware" in vars(self)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.positive_only = not self.signed
        return tags

    @property
    def _n_features_out(self) -> int:
        return len(self.components_)

    @abstractmethod
    def _calibrated(self, atoms: Floats, moments: Moments, seed: int) -> Hardware:
        """Check the coder's own parameters, set its fitted ones, and return its hardware."""

    def _most_gain(self) -> float:
        """Return by how much the hardware can amplify dim inputs."""
        return 1

    def _keep(self, arguments: dict[str, Any]) -> None:
        """Store a constructor's arguments unchecked, as scikit-learn requires."""
        self.__dict__.update({name: value for name, value in arguments.items() if name != "self"})

    def _array(self, atoms: Floats, weight_map: str, seed: int) -> MemristorArray:
        return MemristorArray(
            atoms.T,
            self.device,
            faults=self.faults,
            weight_map=weight_map,
            signed=self.signed,
            read_voltage=self.read_voltage,
            seed=seed,
        )

    @contextmanager
    def _unchanged_if_refused(self) -> Iterator[None]:
        before = self.__dict__.copy()
        try:
            yield
        except sl.SpikeloomError:
            self.__dict__ = before
            raise

    def _require_fitted(self) -> None:
        if not self.__sklearn_is_fitted__():
            raise checks.NotFittedError(
                f"This {type(self).__name__} is not fitted yet. Call fit or partial_fit first."
            )

    def _checked(self, X: ArrayLike) -> NDArray[Any]:
        self._require_fitted()
        return checks.checked_samples(self, X, self._scale, self._hardware.array.signed)

    def _each(self, X: ArrayLike, compute: Callable[[Floats, Ints], Floats]) -> Floats:
        samples, results, done = self._checked(X), [], 0
        sl.require_memory(
            24 * len(samples) * self._hardware.array.shape[1],
            f"Coding {len(samples):,} samples",
            "Pass fewer at a time.",
        )
        with self._progress("sample", len(samples)) as report:
            for batch in batches(samples, self._scale):
                results.append(compute(batch, keys_of(batch)))
                report(done := done + len(batch))
        return np.concatenate(results)

    def _progress(self, unit: str, total: int) -> Any:
        return progress_line(unit, total) if self.verbose else nullcontext(lambda done: None)

    def _fitting(self, X: ArrayLike, stops: frozenset[int] = frozenset()) -> Iterator[int]:
        """Do as `fit`, but pause with a usable coder when the samples seen are among `stops`."""
        passes = whole_number(self.passes, "passes", 0, 10**6)
        samples = self._prepare(X, afresh=True)
        shuffler = np.random.default_rng([self._seed, 1])
        orders = (shuffler.permutation(len(samples)) for _ in range(passes))
        yield from self._train(samples, orders, passes * len(samples), stops)
        if passes and self.threshold is not None and not self._dictionary.last_active.any():
            raise sl.InputError(
                f"The threshold of {self.threshold:g} was never reached by any of the "
                f"{len(samples):,} samples, so nothing was learned. Lower it, or leave it to be "
                "calibrated."
            )
        checks.warn_of_silence(self._silent, passes * len(samples))
        checks.warn_of_dead_atoms(self._dictionary, len(samples))

    def _prepare(self, X: ArrayLike, afresh: bool) -> NDArray[Any]:
        scale, device = quantity(self.max_value, "max_value"), find_device(self.device)
        signed = flag(self.signed, "signed")
        samples = checks.checked_samples(self, X, scale, signed, reset=afresh)
        earlier = Moments() if afresh else self._moments
        moments = earlier.including(samples, scale, device.g_min / device.g_max, self._most_gain())
        if afresh:
            seed = checks.seed_of(self.random_state)
            self._adopt(Dictionary.of(self._first_atoms(samples.shape[1], seed)), moments, seed)
        else:
            self._adopt(self._dictionary, moments, self._seed)
        return samples

    def _first_atoms(self, inputs: int, seed: int) -> Floats:
        shape = whole_number(self.n_components, "n_components", 1, MOST_ATOMS), inputs
        size = 8 * shape[0] * (20 * inputs + 3 * shape[0])
        sl.require_memory(size, f"A dictionary of {shape[0]:,} x {inputs:,}", "Use fewer atoms.")
        if self.dict_init is None:
            return np.random.default_rng([seed, 0]).uniform(-int(self.signed), 1, shape)
        return checks.checked_atoms(self.dict_init, "dict_init", shape, self.signed)

    def _adopt(self, dictionary: Dictionary, moments: Moments, seed: int) -> None:
        """Check the parameters, and write the dictionary to new hardware."""
        if self.n_components != len(dictionary.atoms):
            raise sl.InputError(
                f"n_components is {self.n_components!r:.40}, but {len(dictionary.atoms)} atoms "
                "have been learned. Call fit to start afresh."
            )
        scale, rate, every = (
            quantity(self.max_value, "max_value"),
            self.learning_rate,
            self.write_every,
        )
        rate = None if rate is None else quantity(rate, "learning_rate")
        means = real_number(self.rho, "rho", 0, 1), quantity(self.epsilon, "epsilon")
        every = None if every is None else whole_number(every, "write_every", 1, 10**9)
        self._hardware = hardware = self._calibrated(dictionary.atoms, moments, seed)
        self._rule = Rule(rate, *means, -int(self.signed), hardware.gain)
        wired = hardware.array.faults.wire_resistance
        self._write_every = every or (_WRITE_EVERY_WITH_WIRES if wired else 1)
        self._dictionary, self._moments, self._seed, self._scale = dictionary, moments, seed, scale
        self._fitted_with = self.get_params()

    def _train(
        self,
        samples: NDArray[Any],
        orders: Iterator[Ints] | list[Ints],
        total: int,
        stops: frozenset[int] = frozenset(),
    ) -> Iterator[int]:
        dictionary, hardware = self._dictionary, self._hardware
        first = written = dictionary.samples_seen
        self._silent = 0
        with self._progress("training sample", total) as report:
            for batch in (
                each for order in orders for each in batches(samples, self._scale, order)
            ):
                keys = dictionary.samples_seen + np.arange(len(batch))
                for sample, code in zip(batch, hardware.each_code(batch, keys), strict=True):
                    dictionary.learn(sample - hardware.decoder.multiply(code), code, self._rule)
                    self._silent += not np.count_nonzero(code)
                    if dictionary.samples_seen - written >= self._write_every:
                        changed, written = dictionary.active_since(written), dictionary.samples_seen
                        if len(changed):
                            hardware.rewrite(changed, dictionary.atoms[changed])
                    if dictionary.samples_seen in stops:
                        yield dictionary.samples_seen
                report(dictionary.samples_seen - first)
        if total:
            # One last write of everything, so that the array follows from what `save` stores.
            self._adopt(dictionary, self._moments, self._seed)
