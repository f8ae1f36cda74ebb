"""Memristive crossbars, as a target and as the arrays of sparse coders."""

from importlib import import_module
from typing import TYPE_CHECKING

from spikeloom_memristor._arrays import DEVICES, Device, Faults, MemristorArray
from spikeloom_memristor._coders.design import ColumnDesign

# These need scikit-learn, which takes a second to import.
_LATE = {
    "LCA": "_coders.lca",
    "SLCA": "_coders.lca",
    "SSLCA": "_coders.sslca",
    "run_experiment": "_experiments.single",
}

if TYPE_CHECKING:
    from spikeloom_memristor._coders.lca import LCA, SLCA
    from spikeloom_memristor._coders.sslca import SSLCA
    from spikeloom_memristor._experiments.single import run_experiment
else:

    def __getattr__(name):
        if name not in _LATE:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_LATE[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


__all__ = [
    "DEVICES",
    "LCA",
    "SLCA",
    "SSLCA",
    "ColumnDesign",
    "Device",
    "Faults",
    "MemristorArray",
    "run_experiment",
]
