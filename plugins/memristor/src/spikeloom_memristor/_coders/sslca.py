"""The simplified spiking LCA, whose neurons are capacitors wired straight to the crossbar."""

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import (
    real_number,
    real_numbers,
)
from spikeloom_memristor._arrays import Device, Faults
from spikeloom_memristor._arrays.devices import DEFAULT_DEVICE
from spikeloom_memristor._arrays.quantities import Floats, quantity
from spikeloom_memristor._coders.capacitors import Capacitors, Settings, Trace
from spikeloom_memristor._coders.design import ColumnDesign, column_means
from spikeloom_memristor._coders.estimator import SparseCoder
from spikeloom_memristor._coders.hardware import Hardware
from spikeloom_memristor._coders.samples import Moments, batches, keys_of
from spikeloom_memristor._coders.stream import FrameStream

_SHARE_OF_LIMIT = 0.15  # A higher threshold is kinder to comparators, but silences dark inputs.
_DENSITY, _DENSITY_WITH_INHIBITION = 0.1, 0.5
_PULSES_A_SPIKE = 20  # With fewer, chance picks the winner.
_NARROWEST, _WIDEST = 0.05, 0.4  # Pulses, as shares of fire_time.
_TRACE_POINTS = 1001


class SSLCA(SparseCoder):
    """Woods's simplified spiking LCA, simulated as a circuit from one event to the next.

    An input x keeps its row at the read voltage for a share `spike_density` * x of the time, in
    pulses of `pulse_width`, by default 0.4 `fire_time` or less where inputs are few. The first
    column to charge to `threshold` spikes, and holds them all at 0 V for `spike_width`. An input
    lasts `spike_resolution` * `fire_time`, and its code is the spike counts over
    `spike_resolution`. Units are seconds, volts and farads. Dim data is multiplied by
    `input_gain_` on the way in, and its codes are divided by it.

    Give `threshold`, `capacitance`, both or neither; `design_` supplies the rest, expecting a
    share `match` of a perfect atom's current. With `inhibition` (True, or a strength near 1), row
    headers withhold the input that earlier spikes explain. They need more pulses to choose from,
    so `spike_density` then defaults to 0.5 and not 0.1.
    """

    spike_density: float | None
    spike_resolution: float
    inhibition: bool | float
    capacitance: float | None
    match: float
    fire_time: float
    pulse_width: float | None
    spike_width: float
    _hardware: Capacitors

    def __init__(
        self,
        n_components: int = 50,
        *,
        spike_density: float | None = None,
        spike_resolution: float = 10,
        inhibition: bool | float = False,
        threshold: float | None = None,
        capacitance: float | None = None,
        match: float = 0.6,
        fire_time: float = 1e-9,
        pulse_width: float | None = None,
        spike_width: float = 0.05e-9,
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

    def stream(self, frame_time: float | None = None) -> FrameStream:
        """Return a stream that codes frames of `frame_time` seconds with no reset between them.

        By default a frame is as long as an input of `transform`. The stream does not learn, and
        keeps the dictionary as it is now.
        """
        self._require_fitted()
        return FrameStream(self, frame_time)

    def trace(self, sample: ArrayLike, times: ArrayLike | None = None) -> Trace:
        """Return the pulses and spikes behind one sample's code, and the voltages at `times`."""
        real_numbers(sample, "sample")  # It keeps its own precision, in which its range is checked.
        (scaled,) = batches(self._checked(np.reshape(sample, (1, -1))), self._scale)
        duration = self._hardware.duration
        if times is None:
            times = np.linspace(0, duration, _TRACE_POINTS)
        probes = real_numbers(times, "times, in seconds,", 0, duration * (1 + 1e-12))
        if probes.ndim != 1 or not probes.size or (np.diff(probes) < 0).any():
            raise sl.InputError("times must be a list of at least one time, in ascending order.")
        sl.require_memory(8 * probes.size * self._n_features_out, "The trace", "Give fewer times.")
        return self._hardware.trace(scaled, keys_of(scaled), np.minimum(probes, duration))

    def _calibrated(self, atoms: Floats, moments: Moments, seed: int) -> Hardware:
        array = self._array(atoms, "floored", seed)
        if array.faults.converter_bits:
            sl.warn("The SSLCA has no converters, so converter_bits changes nothing.")
        density, inhibition = self._density(), self._inhibition()
        volts = array.read_voltage
        means = column_means(moments, atoms.shape[1], array.device, volts, density, self.match)
        design = ColumnDesign(*means, fire_time=self.fire_time)
        rows_high = atoms.shape[1] * moments.magnitude * moments.gain * density
        settings = Settings(
            *self._column(design, volts),
            density,
            design.fire_time,
            self._pulse_width(rows_high, design.fire_time),
            quantity(self.spike_width, "spike_width"),
            inhibition,
            moments.gain,
        )
        if settings.spike_width >= design.fire_time:
            raise sl.InputError(
                f"spike_width must be shorter than fire_time, but they are {settings.spike_width:g}"
                f" and {design.fire_time:g} s."
            )
        duration = real_number(self.spike_resolution, "spike_resolution", 1) * design.fire_time
        hardware = Capacitors(array, atoms, settings, duration, seed)
        self.design_, self.threshold_, self.capacitance_ = design, *settings[:2]
        self.input_gain_, self.pulse_width_ = moments.gain, settings.pulse_width
        return hardware

    def _inhibition(self) -> float:
        if isinstance(self.inhibition, bool | np.bool_):
            return float(self.inhibition)
        return real_number(self.inhibition, "inhibition", 0) and quantity(
            self.inhibition, "inhibition"
        )

    def _density(self) -> float:
        if self.spike_density is not None:
            return quantity(self.spike_density, "spike_density", 1)
        return _DENSITY_WITH_INHIBITION if self._inhibition() else _DENSITY

    def _pulse_width(self, rows_high: float, fire_time: float) -> float:
        if self.pulse_width is not None:
            return quantity(self.pulse_width, "pulse_width")
        return fire_time * min(max(rows_high / _PULSES_A_SPIKE, _NARROWEST), _WIDEST)

    def _most_gain(self) -> float:
        return 1 / self._density()  # The brightest input then keeps its row high all the time.

    def _column(self, design: ColumnDesign, volts: float) -> tuple[float, float]:
        """Return the threshold and the capacitance."""
        if self.capacitance is None:
            chosen = _SHARE_OF_LIMIT * design.limit if self.threshold is None else self.threshold
            return quantity(chosen, "threshold"), design.capacitance(chosen)
        capacitance = quantity(self.capacitance, "capacitance")
        if self.threshold is None:
            return design.threshold(capacitance), capacitance
        if quantity(self.threshold, "threshold") >= volts:
            raise sl.InputError(
                f"A threshold of {self.threshold:g} V can never be reached from pulses of "
                f"{volts:g} V. Lower it; a trained column tends to {design.limit:.3g} V."
            )
        return float(self.threshold), capacitance
