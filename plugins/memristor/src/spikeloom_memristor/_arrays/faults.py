"""The ways in which a real crossbar falls short of an ideal one."""

from dataclasses import dataclass, fields

import spikeloom as sl
from spikeloom.arguments import (
    real_number,
    whole_number,
)

_HIGHEST = {
    "write_variation": 3,
    "read_noise": 3,
    "stuck_off": 1,
    "stuck_on": 1,
    "drift": 1,
    "age": 1e12,
    "wire_resistance": 1e9,
    "comparator_offset": 10,
}


@dataclass(frozen=True, kw_only=True, repr=False)
class Faults:
    """What is wrong with an array. By default, nothing.

    >>> Faults(levels=16, wire_resistance=1)
    Faults(levels=16, wire_resistance=1.0)
    """

    levels: int | None = None
    """How many evenly spaced conductances a cell can be set to."""
    write_variation: float = 0.0
    """The standard deviation of log(conductance) at each write. The mean is the wanted value."""
    read_noise: float = 0.0
    """The standard deviation of a cell's conductance at each read, as a share of it."""
    stuck_off: float = 0.0
    """The chance that a cell stays at the lowest conductance."""
    stuck_on: float = 0.0
    """The chance that a cell stays at the highest conductance."""
    drift: float = 0.0
    """The mean of each cell's exponent n, by which its conductance falls as (1 + age) ** -n."""
    age: float = 86_400.0
    """The seconds between writing and reading, for `drift`."""
    wire_resistance: float = 0.0
    """The ohms of wire from one cell to the next, along rows and along columns."""
    converter_bits: int | None = None
    """The resolution of the converter that reads a column."""
    comparator_offset: float = 0.0
    """The standard deviation of the offset of each column's comparator, in volts."""

    def __post_init__(self) -> None:
        for name, high in _HIGHEST.items():
            object.__setattr__(self, name, real_number(getattr(self, name), name, 0, high))
        for name, low, high in (("levels", 2, 2**32), ("converter_bits", 1, 32)):
            if getattr(self, name) is not None:
                object.__setattr__(self, name, whole_number(getattr(self, name), name, low, high))
        if self.stuck_off + self.stuck_on > 1:
            raise sl.InputError(
                f"stuck_off and stuck_on are shares of the cells, so they must add up to at most "
                f"1, not {self.stuck_off + self.stuck_on:g}."
            )

    @property
    def ideal(self) -> bool:
        """Whether no fault is switched on."""
        return not any(value for name, value in vars(self).items() if name != "age")

    def __repr__(self) -> str:
        given = [each.name for each in fields(self) if getattr(self, each.name) != each.default]
        return f"Faults({', '.join(f'{name}={getattr(self, name)}' for name in given)})"


def checked_faults(faults: Faults | None) -> Faults:
    if not isinstance(faults, Faults | None):
        raise sl.InputError(f"faults must be Faults(...) or None, not {faults!r:.60}.")
    return faults or Faults()
