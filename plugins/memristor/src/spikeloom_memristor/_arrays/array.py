"""One crossbar of memristors, which can be programmed and read again and again."""

import numpy as np
from numpy.typing import ArrayLike

import spikeloom as sl
from spikeloom.arguments import (
    flag,
    real_numbers,
    whole_number,
    whole_numbers,
)
from spikeloom.kernels import Crossbar
from spikeloom_memristor._arrays import netlist
from spikeloom_memristor._arrays.devices import DEFAULT_DEVICE, Device, checked_voltage, find_device
from spikeloom_memristor._arrays.faults import Faults, checked_faults
from spikeloom_memristor._arrays.physics import Physics, converter_codes
from spikeloom_memristor._arrays.quantities import Floats, Ints
from spikeloom_memristor._arrays.weight_maps import weight_map_of
from spikeloom_memristor._arrays.wires import Wires

_LAST_READ = 2**62 - 1


class MemristorArray:
    """A crossbar that holds `weights`, with a row for each input and a column for each output.

    Weights and inputs lie in [0, 1], or in [-1, 1] if `signed`. The `weight_map` "linear" spreads
    weights over the device's range and adds a bias column, the last, whose current is subtracted.
    "floored" has no such column, and sets G = g_max * max(w, g_min / g_max). A signed array holds
    0 at the state `bias_weight`, and follows each row with its complement, for negative inputs.

    Read noise depends on the seed and the number of the read. A method's `read` is the number of
    its first sample, or one number for each; by default, reads are counted from 0.

    >>> array = MemristorArray([[1.0, 0.25], [0.5, 0.0]])
    >>> array.dot([1.0, 0.5]).round(12).tolist()
    [1.25, 0.25]
    >>> (1e-3 / array.conductances).round().tolist()  # kilohms
    [[52.0, 119.0, 207.0], [83.0, 207.0, 207.0]]
    """

    def __init__(
        self,
        weights: ArrayLike,
        device: str | Device = DEFAULT_DEVICE,
        *,
        faults: Faults | None = None,
        weight_map: str = "linear",
        signed: bool = False,
        bias_weight: float | None = None,
        read_voltage: float | None = None,
        seed: int = 0,
    ) -> None:
        self.device, self.faults = find_device(device), checked_faults(faults)
        self.read_voltage = checked_voltage(self.device, read_voltage)
        self.signed = flag(signed, "signed")
        self._map = weight_map_of(weight_map, self.device, self.faults, self.signed, bias_weight)
        self._physics = Physics(self.device, self.faults, whole_number(seed, "seed", 0, 2**64 - 1))
        if self.signed and self.faults.converter_bits == 1:
            raise sl.InputError("Signed sums need a converter of at least 2 bits, not 1.")
        wanted = self._in_range(weights, "weights")
        if wanted.ndim != 2 or not wanted.size:
            raise sl.InputError(
                f"weights must have shape (inputs, outputs), each at least 1, not {wanted.shape}."
            )
        self.shape: tuple[int, int] = wanted.shape
        rows, columns = self.shape[0] * (1 + self.signed), self.shape[1] + self._map.bias_column
        sl.require_memory(80 * rows * columns, f"An array of {rows:,} x {columns:,} cells")
        self._rows, self._columns = np.arange(rows), np.arange(self.shape[1])
        self.comparator_offsets = self._physics.offsets(self._columns)
        """The offset of each output's comparator, in volts."""
        # A column's cells lie side by side, since learning rewrites a few columns at a time.
        self._cells = self._effective = np.zeros((columns, rows))
        self._crossbar = Crossbar(self._cells.T)
        self._squares = Crossbar(self._cells.T) if self.faults.read_noise else None
        self._writes, self._full_scales = np.zeros(columns, np.int64), np.zeros(columns)
        self._wires: Wires | None = None
        self._reads = 0
        self._write(np.pad(wanted.T, ((0, self._map.bias_column), (0, 0))), np.arange(columns))

    def program(self, weights: ArrayLike, *, columns: ArrayLike | None = None) -> None:
        """Write all the weights, or those of some `columns`. Each write has its own errors."""
        chosen, wanted = self._chosen(columns), self._in_range(weights, "weights")
        if wanted.shape != (self.shape[0], len(chosen)):
            raise sl.InputError(
                f"weights must have shape {(self.shape[0], len(chosen))}, not {wanted.shape}."
            )
        self._write(wanted.T, chosen)

    @property
    def conductances(self) -> Floats:
        """Each cell's conductance in siemens, complementary rows and the bias column included."""
        return self._cells.T.copy()

    def effective_conductances(self, *, read: int | None = None) -> Floats:
        """Return the matrix that takes row voltages to column currents, through the wires.

        It has no noise, unless `read` gives the number of a read.
        """
        effective = self._solved().T
        if read is None or not self.faults.read_noise:
            return effective.copy()
        first = whole_number(read, "read", 0, _LAST_READ) * len(self._rows) % (_LAST_READ // 2)
        return self._physics.noisy(
            effective, first + self._rows[:, None], np.arange(len(self._cells))
        )

    def effective_weights(self, *, columns: ArrayLike | None = None) -> Floats:
        """Return the weights that positive inputs meet, before read noise and the converter."""
        effective = self._solved()
        cells = effective[self._chosen(columns)]
        if self._map.bias_column:
            cells -= effective[-1]
        cells /= self._map.siemens
        return cells.T[:: 1 + self.signed]

    def voltages(self, inputs: ArrayLike) -> Floats:
        """Return the voltages of the rows for one vector of inputs, or for a batch."""
        checked = _vectors(self._in_range(inputs, "inputs"), "inputs", self.shape[0])
        return self._map.drive(checked) * self.read_voltage

    def currents(self, voltages: ArrayLike, *, read: ArrayLike | None = None) -> Floats:
        """Return the amperes that flow into each column's virtual ground, the bias column's too."""
        return self._currents(self._checked_voltages(voltages), read)

    def dot(self, inputs: ArrayLike, *, read: ArrayLike | None = None) -> Floats:
        """Return `inputs @ weights` as the converters report it.

        Their full scale is the largest sum that any column's weights allow. It stands for the
        read voltage at their comparators, and they saturate there.
        """
        currents, faults = self._currents(self.voltages(inputs), read), self.faults
        if self._map.bias_column:
            currents = currents[..., :-1] - currents[..., -1:]
        sums = currents / (self.read_voltage * self._map.siemens)
        if faults.comparator_offset:
            sums += self.comparator_offsets * (self._full_scales.max() / self.read_voltage)
        if faults.converter_bits:
            top = converter_codes(faults.converter_bits, self.signed)
            step = (self._full_scales.max() or 1) / top
            sums = np.clip(np.rint(sums / step), -top * self.signed, top) * step
        return sums

    def power(self, voltages: ArrayLike) -> Floats:
        """Return the watts that cells and wires take at each vector of row voltages."""
        volts, effective = self._checked_voltages(voltages), self._solved()
        return self._wires.power(volts) if self._wires else volts**2 @ effective.sum(axis=0)

    def netlist(self, voltages: ArrayLike) -> str:
        """Return SPICE text with which `ngspice -b` prints the currents at these row voltages."""
        volts = self._checked_voltages(voltages)
        if volts.ndim != 1:
            raise sl.InputError(f"A netlist takes one vector of voltages, not {len(volts)}.")
        lines = netlist.elements("", self._cells.T, volts, self.faults.wire_resistance)
        return netlist.deck("A crossbar of memristors", lines, {"": len(self._cells)})

    def __repr__(self) -> str:
        return f"<MemristorArray of {self.shape[0]} x {self.shape[1]} on {self.device.name}>"

    def _write(self, weights: Floats, columns: Ints) -> None:
        """Program `columns`, each from one row of `weights`."""
        faults, writes = self.faults, np.zeros((1, 1), np.int64)
        if faults.write_variation:
            writes = self._writes[columns, None] * len(self._rows)
            self._writes[columns] += 1
        if faults.converter_bits or faults.comparator_offset:
            least = 0 if self._map.bias_column else self.device.g_min / self.device.g_max
            self._full_scales[columns] = np.maximum(abs(weights), least).sum(axis=1)
        states = self._map.states(weights)
        cells = self._physics.written(states, self._rows, columns[:, None], writes)
        self._cells[columns], self._wires = cells, None
        if not faults.wire_resistance:
            self._load(cells, columns)

    def _solved(self) -> Floats:
        if self.faults.wire_resistance and not self._wires:
            wires = Wires(self._cells.T, self.faults.wire_resistance)
            self._effective = wires.transfer().T.copy()
            self._load(self._effective, np.arange(len(self._cells)))
            self._wires = wires
        return self._effective

    def _load(self, effective: Floats, columns: Ints) -> None:
        self._crossbar.matrix.T[columns] = effective
        if self._squares:
            self._squares.matrix.T[columns] = effective**2

    def _currents(self, volts: Floats, read: ArrayLike | None) -> Floats:
        self._solved()
        currents = self._crossbar.multiply(volts)
        if self._squares:
            reads = self._numbered(read, volts.shape[:-1])[..., None]
            squares = self._squares.multiply(volts**2)
            currents += self._physics.noise(squares, reads, np.arange(len(self._cells)))
        return currents

    def _numbered(self, read: ArrayLike | None, samples: tuple[int, ...]) -> Ints:
        count = samples[0] if samples else 1
        if read is None:
            read, self._reads = self._reads, self._reads + count
        reads = whole_numbers(read, "read", 0, _LAST_READ)
        if reads.ndim == 0:
            return int(reads) + np.arange(count).reshape(samples)
        if reads.shape != samples:
            raise sl.InputError("read must be a whole number, or one for each sample.")
        return reads

    def _in_range(self, values: ArrayLike, what: str) -> Floats:
        try:
            return real_numbers(values, what, -self.signed, 1)
        except sl.InputError as error:
            span = "-1 to 1" if self.signed else "0 to 1, or from -1 with signed=True"
            raise sl.InputError(f"{error} An array takes values from {span}.") from None

    def _checked_voltages(self, voltages: ArrayLike) -> Floats:
        volts = real_numbers(voltages, "voltages", -1e30, 1e30)
        _vectors(volts, "voltages", len(self._rows))
        if (highest := abs(volts).max(initial=0)) > self.read_voltage:
            checked_voltage(self.device, highest)
        return volts

    def _chosen(self, columns: ArrayLike | None) -> Ints:
        if columns is None:
            return self._columns
        ids = whole_numbers(columns, "Each of the columns", 0, self.shape[1] - 1)
        if ids.ndim != 1:
            raise sl.InputError(f"columns must be a list of whole numbers, not {columns!r:.60}.")
        return ids.astype(np.int64, copy=False)


def _vectors(array: Floats, what: str, width: int) -> Floats:
    """Return `array` if it is one vector of `width` values, or a batch of them."""
    if array.ndim not in (1, 2) or array.shape[-1] != width:
        raise sl.InputError(
            f"{what} must have shape ({width},) or (samples, {width}), not {array.shape}."
        )
    return array
