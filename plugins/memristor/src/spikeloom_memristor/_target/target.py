"""The target and its options."""

from dataclasses import fields, replace
from typing import Any

import spikeloom as sl
from spikeloom.arguments import (
    whole_number,
)
from spikeloom_memristor._arrays.devices import DEFAULT_DEVICE, Device, checked_voltage, find_device
from spikeloom_memristor._arrays.faults import Faults, checked_faults
from spikeloom_memristor._arrays.quantities import quantity
from spikeloom_memristor._target.backend import TiledBackend
from spikeloom_memristor._target.hardware import Hardware
from spikeloom_memristor._target.verdict import judge

_LONGEST_SIDE = 4096


class Memristor(sl.Target):
    """Holds synapses on crossbars of `rows` by `columns` cells, each with one more bias column.

    A spike drives its rows at `read_voltage` for `read_time` seconds. Each field of Faults is an
    option too, and overrides that of `faults`.
    """

    name = "memristor"
    features = frozenset({"batches", "currents", "export", "potentials", "set", "snapshots"})

    def __init__(
        self,
        *,
        rows: int = 64,
        columns: int = 64,
        device: str | Device = DEFAULT_DEVICE,
        read_voltage: float | None = None,
        read_time: float = 2e-9,
        faults: Faults | None = None,
        **each_fault: Any,
    ) -> None:
        known = [field.name for field in (*fields(Hardware), *fields(Faults))]
        for option in each_fault:
            if option not in known:
                raise sl.unknown_name("memristor option", option, known)
        chosen = find_device(device)
        self._hardware = Hardware(
            rows=whole_number(rows, "rows", 1, _LONGEST_SIDE),
            columns=whole_number(columns, "columns", 1, _LONGEST_SIDE),
            device=chosen,
            faults=replace(checked_faults(faults), **each_fault),
            read_voltage=checked_voltage(chosen, read_voltage),
            read_time=quantity(read_time, "read_time"),
        )

    def check(self, circuit: sl.Circuit) -> sl.Fit:
        return judge(circuit, self._hardware)

    def load(self, circuit: sl.Circuit, *, seed: int, threads: int) -> sl.Backend:
        return TiledBackend(circuit, self._hardware, seed)

    def details(self) -> str:
        hardware = self._hardware
        return f"tiles of {hardware.rows} x {hardware.columns}, of {hardware.device.name}"
