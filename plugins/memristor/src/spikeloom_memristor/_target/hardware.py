"""What the target's options describe."""

from dataclasses import dataclass

from spikeloom_memristor._arrays.devices import Device
from spikeloom_memristor._arrays.faults import Faults

_ANALOG = (
    "write_variation",
    "read_noise",
    "stuck_off",
    "stuck_on",
    "drift",
    "wire_resistance",
    "comparator_offset",
)


@dataclass(frozen=True)
class Hardware:
    rows: int
    columns: int
    device: Device
    faults: Faults
    read_voltage: float
    read_time: float

    @property
    def analog_faults(self) -> dict[str, float]:
        """The faults in use that reach every cell or column, even where the weight is 0."""
        return {name: getattr(self.faults, name) for name in _ANALOG if getattr(self.faults, name)}
