"""The memristors that a crossbar can be made of."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass
from types import MappingProxyType

import spikeloom as sl
from spikeloom_memristor._arrays.quantities import quantity


@dataclass(frozen=True)
class Device:
    """A memristor, as a resistor that can be set from `r_min` to `r_max` ohms.

    Those resistances hold at `read_voltage`. Reading above `max_read_voltage` would move the
    state. `material` is empty for a model that describes no physical device.

    >>> Device("mine", r_min=1e4, r_max=1e6, read_voltage=0.2, max_read_voltage=0.5).g_max
    0.0001
    """

    name: str
    r_min: float
    r_max: float
    read_voltage: float
    max_read_voltage: float
    _: KW_ONLY
    material: str = ""

    def __post_init__(self) -> None:
        for field in ("r_min", "r_max", "read_voltage", "max_read_voltage"):
            object.__setattr__(self, field, quantity(getattr(self, field), field))
        if self.r_max < 1.001 * self.r_min:
            raise sl.InputError(
                f"r_max must be at least 0.1% above r_min, but they are {self.r_max:g} and "
                f"{self.r_min:g} ohms."
            )

    @property
    def g_min(self) -> float:
        """The lowest conductance, in siemens."""
        return 1 / self.r_max

    @property
    def g_max(self) -> float:
        """The highest conductance, in siemens."""
        return 1 / self.r_min


def checked_voltage(device: Device, voltage: float | None) -> float:
    """Return `voltage`, or the device's own for None, with a warning if it is above the limit."""
    volts = device.read_voltage if voltage is None else quantity(voltage, "read_voltage")
    if volts > device.max_read_voltage:
        sl.warn(
            f"The read voltage of {volts:g} V is above the limit of {device.max_read_voltage:g} "
            f"V for the device {device.name!r}. Reads would change a real array's weights, "
            "which is not modelled. Lower the voltage, or choose another device."
        )
    return volts


def _surveyed(name: str, material: str, limit: float, r_max: float, r_min: float) -> Device:
    return Device(name, r_min, r_max, min(0.1, limit), limit, material=material)


DEFAULT_DEVICE = "yang-0.7v"

# Table 2.1 of Walt Woods's thesis on sparse coding with memristors, and its chapter 5.
_DEVICES = (
    _surveyed("batas", "", 4.0, 87e3, 5.5e3),
    _surveyed("berdan", "TiO2", 4.0, 94e3, 5.0e3),
    _surveyed("biolek", "", 3.9, 9.4e3, 590),
    _surveyed("merrikh-bayat", "TiO2", 1.2, 280e3, 17e3),
    _surveyed("eshraghian", "", 0.031, 1.4e9, 79e6),
    _surveyed("lehtonen", "", 0.82, 410e6, 28e6),
    _surveyed("pershin", "", 7.0e-6, 9.6e3, 1.5e3),
    _surveyed("team", "", 0.48, 130, 61),
    _surveyed("yang", "Ag, Cu; TiO2", 1.4, 180e3, 54e3),
    _surveyed("jo", "Ag/Si", 4.0, 370e6, 24e6),
    _surveyed("miao", "TaOx", 4.0, 17e3, 1.1e3),
    _surveyed("miller", "TiO2", 4.0, 1.4e3, 85),
    _surveyed("oblea", "Ge2Se3; Ag", 0.32, 11e3, 700),
    _surveyed("jo-lu", "Ag/Si", 2.9, 12e3, 720),
    Device(DEFAULT_DEVICE, 52e3, 207e3, 0.7, 1.4, material="Ag, Cu; TiO2"),
)
DEVICES: Mapping[str, Device] = MappingProxyType({each.name: each for each in _DEVICES})


def find_device(device: str | Device) -> Device:
    """Return the device of that name, in any letter case. A Device is returned as it is.

    >>> find_device("Jo & Lu").r_min
    720.0
    """
    if isinstance(device, Device):
        return device
    if not isinstance(device, str):
        raise sl.InputError(f"device must be a name or a Device, not {device!r:.40}.")
    name = "-".join(device.lower().replace("&", " ").replace("_", " ").split())
    if name not in DEVICES:
        raise sl.unknown_name("device", device, DEVICES)
    return DEVICES[name]
