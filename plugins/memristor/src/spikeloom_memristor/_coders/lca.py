"""The locally competitive algorithm, with analog neurons and with spiking ones."""

import math

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import (
    real_number,
)
from spikeloom_memristor._arrays import Device, Faults, MemristorArray
from spikeloom_memristor._arrays.devices import DEFAULT_DEVICE
from spikeloom_memristor._arrays.quantities import Floats, quantity
from spikeloom_memristor._coders.competition import AnalogCompetition, SpikingCompetition
from spikeloom_memristor._coders.estimator import SparseCoder
from spikeloom_memristor._coders.hardware import Hardware
from spikeloom_memristor._coders.samples import Moments

_THRESHOLD_SHARE = 0.01  # Of a sample's mean sum. It leaves about a fifth of 50 atoms active.
_LONGEST = 10_000


class _CompetingCoder(SparseCoder):
    read_time: float

    def _parts(
        self, atoms: Floats, moments: Moments, seed: int
    ) -> tuple[MemristorArray, float, float, float]:
        """Return the arguments of a Competition, and set `threshold_`."""
        inputs, scale = atoms.shape[1], float(self.max_value)
        threshold = _THRESHOLD_SHARE * inputs * moments.magnitude * scale
        if self.threshold is not None:
            threshold = real_number(self.threshold, "threshold", 0)
        if threshold >= inputs * scale:
            raise sl.InputError(
                f"A threshold of {threshold:g} can never be reached: {inputs} inputs give a neuron "
                f"at most {inputs * scale:g}. Lower it, or leave it to be calibrated."
            )
        array, duration = self._array(atoms, "linear", seed), quantity(self.read_time, "read_time")
        self.threshold_ = threshold
        return array, threshold / scale, 2 * math.sqrt(moments.square), duration


class LCA(_CompetingCoder):
    """Rozell's locally competitive algorithm, on a crossbar with a bias column.

    Its neurons follow tau du/dt = Wx - u - (WW' - I)a, with a = max(u - threshold, 0). A code is
    where they come to rest: the a >= 0 that minimises `|x - aW|^2 / 2 + threshold * sum(a)`.

    `threshold` defaults to 1% of a training sample's mean sum. With `signed`, inputs and weights
    may be negative. `read_time` is the seconds for one input, and only counts for `energy`.

    >>> coder = LCA(2, dict_init=[[1, 1, 0], [0, 1, 1]], passes=0, threshold=0.1).fit([[1, 1, 0]])
    >>> coder.transform([[0.5, 0.5, 0.0]]).round(6).tolist()
    [[0.45, 0.0]]
    """

    def __init__(
        self,
        n_components: int = 50,
        *,
        threshold: float | None = None,
        signed: bool = False,
        read_time: float = 1e-8,
        passes: int = 2,
        max_value: float = 1.0,
        device: str | Device = DEFAULT_DEVICE,
        read_voltage: float | None = None,
        faults: Faults | None = None,
        write_every: int | None = None,
        dict_init: ArrayLike | None = None,
        learning_rate: float | None = None,
        rho: float = 0.95,
        epsilon: float = 1e-5,
        random_state: int | np.random.RandomState | None = 0,
        verbose: bool = False,
    ) -> None:
        self._keep(locals())

    def _calibrated(self, atoms: Floats, moments: Moments, seed: int) -> Hardware:
        return AnalogCompetition(*self._parts(atoms, moments, seed))


class SLCA(_CompetingCoder):
    """Shapero's spiking LCA: integrate-and-fire neurons whose spikes inhibit one another.

    A neuron integrates Wx - threshold, less the others' filtered spikes weighted by WW', and fires
    at `|w|^2`. A code is the firing rates over `window` time constants of that filter, which follow
    `settling` more. They tend to the LCA's code as the window grows. See LCA for the rest.
    """

    window: float
    settling: float

    def __init__(
        self,
        n_components: int = 50,
        *,
        threshold: float | None = None,
        window: float = 20.0,
        settling: float = 10.0,
        signed: bool = False,
        read_time: float = 1e-8,
        passes: int = 2,
        max_value: float = 1.0,
        device: str | Device = DEFAULT_DEVICE,
        read_voltage: float | None = None,
        faults: Faults | None = None,
        write_every: int | None = None,
        dict_init: ArrayLike | None = None,
        learning_rate: float | None = None,
        rho: float = 0.95,
        epsilon: float = 1e-5,
        random_state: int | np.random.RandomState | None = 0,
        verbose: bool = False,
    ) -> None:
        self._keep(locals())

    def _calibrated(self, atoms: Floats, moments: Moments, seed: int) -> Hardware:
        settling = real_number(self.settling, "settling", 0, _LONGEST)
        window = real_number(self.window, "window", 1, _LONGEST)
        return SpikingCompetition(*self._parts(atoms, moments, seed), settling, window)
