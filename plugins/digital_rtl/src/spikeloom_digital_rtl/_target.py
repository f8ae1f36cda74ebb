"""The target and its options."""

import spikeloom as sl
from spikeloom.arguments import flag, one_of, whole_number
from spikeloom_digital_rtl._hardware import Hardware

_SIMULATORS = ("model", "icarus", "verilator")


class DigitalRTL(sl.Target):
    """Cores of `neurons` neurons and `axons` axons, whose weights and potentials have `bits` bits.

    Half of the bits follow the binary point. With `rescale`, a neuron that needs more range gets it
    by moving its own. An axon holds a spike for at most `delays` ticks, and relays add more.
    `simulator` is the compiled "model", or "icarus" or "verilator" for the Verilog itself.

    >>> circuit = sl.Circuit()
    >>> circuit.connect(*circuit.add("lif", 2), weight=0.3)
    >>> sl.check(circuit, DigitalRTL(bits=8)).reasons[0]
    '1 of 1 weights are rounded, by up to 0.0125 at neuron 1.'
    """

    name = "digital_rtl"
    features = frozenset(
        {"batches", "currents", "export", "learning", "potentials", "set", "snapshots"}
    )

    def __init__(
        self,
        *,
        bits: int = 16,
        simulator: str = "model",
        neurons: int = 256,
        axons: int = 256,
        delays: int = 4096,
        rescale: bool = True,
    ) -> None:
        if str(simulator).lower() == "iverilog":  # By its spelling, verilator would be suggested.
            raise sl.InputError("Icarus Verilog goes by the name icarus. Use simulator=icarus.")
        named = simulator.lower() if isinstance(simulator, str) else simulator
        self._simulator = one_of(named, "simulator", _SIMULATORS)
        self._hardware = Hardware(
            bits=_power_of_two(bits, "bits", 8, 32),
            neurons=_power_of_two(neurons, "neurons", 2, 256),
            axons=_power_of_two(axons, "axons", 2, 256),
            delays=_power_of_two(delays, "delays", 2, 4096),
            rescale=flag(rescale, "rescale"),
        )
        if self._simulator != "model":
            self.features = self.features - {"snapshots"}  # type: ignore[misc]

    def check(self, circuit: sl.Circuit) -> sl.Fit:
        from spikeloom_digital_rtl._compiler.verdict import judge

        return judge(circuit, self._hardware)

    def load(self, circuit: sl.Circuit, *, seed: int, threads: int) -> sl.Backend:
        from spikeloom_digital_rtl._compiler.design import Design
        from spikeloom_digital_rtl._model.backend import ModelBackend
        from spikeloom_digital_rtl._simulators.backend import VerilogBackend

        design = Design(circuit, self._hardware, seed)
        if self._simulator == "model":
            return ModelBackend(design)
        return VerilogBackend(design, self._simulator)

    def details(self) -> str:
        hardware = self._hardware
        return f"cores of {hardware.neurons} x {hardware.axons}, {hardware.bits} bits"


def _power_of_two(value: object, name: str, least: int, most: int) -> int:
    number = whole_number(value, name, least, most)
    if number.bit_count() != 1:
        raise sl.InputError(f"{name} must be a power of two from {least} to {most}, not {number}.")
    return number
