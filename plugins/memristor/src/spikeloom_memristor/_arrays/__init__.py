"""Devices, and crossbars made of them."""

from spikeloom_memristor._arrays.array import MemristorArray
from spikeloom_memristor._arrays.devices import DEVICES, Device
from spikeloom_memristor._arrays.faults import Faults

__all__ = ["DEVICES", "Device", "Faults", "MemristorArray"]
