"""The target and its options."""

import spikeloom as sl
from spikeloom.arguments import real_number, whole_number
from spikeloom_truenorth._chip.limits import MAX_CHIPS
from spikeloom_truenorth._compiler.compilation import Compilation, compile_circuit
from spikeloom_truenorth._compiler.shadow import Options
from spikeloom_truenorth._target.backend import ChipBackend

_NARROWEST_BIN, _WIDEST_BIN = 0.125, 32


class TrueNorth(sl.Target):
    """Compiles a circuit to TrueNorth's cores, and runs them on a model of the chip.

    - `bin_width` scales the bins of the numbers that must be rounded. At 1, a bin is 1/255 of a
      neuron's largest weight, about 1/128 of a random threshold's spread, or a quarter of a nat
      in a `bayesian` neuron.
    - `weight_bits`: a neuron whose weights need more bits than this is rounded, not split.
    - `chips` is the most that a circuit may take.
    """

    name = "truenorth"
    features = frozenset({"batches", "export", "snapshots"})

    def __init__(
        self, *, bin_width: float = 1.0, weight_bits: int = 16, chips: int = MAX_CHIPS
    ) -> None:
        self._options: Options = Options(
            real_number(bin_width, "bin_width", _NARROWEST_BIN, _WIDEST_BIN),
            whole_number(weight_bits, "weight_bits", 8, 17),
            whole_number(chips, "chips", 1, MAX_CHIPS),
        )
        self._checked: tuple[tuple[object, ...], Compilation | sl.Fit] | None = None

    def check(self, circuit: sl.Circuit) -> sl.Fit:
        compiled = self._compiled(circuit)
        return compiled if isinstance(compiled, sl.Fit) else compiled.fit

    def load(self, circuit: sl.Circuit, *, seed: int, threads: int) -> sl.Backend:
        return ChipBackend(circuit, self._options, self.map(circuit), seed, threads)

    def map(self, subject: sl.Circuit | sl.Program) -> Compilation:
        """Return the result of each pass, or raise UnsupportedError with the reasons.

        >>> circuit = sl.Circuit()
        >>> circuit.connect(*circuit.add("lif", 2), weight=300, delay=40)
        >>> TrueNorth().map(circuit).shadow
        <Shadow: 4 neurons, 3 synapses, 1 chip tick a tick>
        """
        circuit = subject.link(target=self) if isinstance(subject, sl.Program) else subject
        fit = sl.check(circuit, self)
        compiled, self._checked = self._compiled(circuit), None
        if isinstance(compiled, sl.Fit) or fit.verdict == "unsupported":
            raise sl.UnsupportedError(
                f"{self.name} cannot run this circuit. {' '.join(fit.reasons)}"
            )
        return compiled

    def details(self) -> str:
        return "a model; no real chip"

    def _compiled(self, circuit: sl.Circuit) -> Compilation | sl.Fit:
        """Checking is compiling, so keep the last for `load`. A circuit's tables never change."""
        key, checked = (circuit.neurons, circuit.synapses, *circuit.outputs.values()), self._checked
        if checked is None or list(map(id, checked[0])) != list(map(id, key)):
            self._checked = checked = key, compile_circuit(circuit, self._options)
        return checked[1]
