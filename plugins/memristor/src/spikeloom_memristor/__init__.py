"""Memristive crossbars, as a target and as the arrays of sparse coders."""

# ruff: noqa: F403

from importlib import import_module
from typing import TYPE_CHECKING

from spikeloom_memristor import _arrays
from spikeloom_memristor._arrays import *
from spikeloom_memristor._coders.design import ColumnDesign

if TYPE_CHECKING:
    from spikeloom_memristor._coders.lca import LCA, SLCA
    from spikeloom_memristor._coders.sslca import SSLCA
else:

    def __getattr__(name):
        # Their base class is scikit-learn's, which takes a second to import.
        module = {"LCA": "lca", "SLCA": "lca", "SSLCA": "sslca"}.get(name)
        if not module:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}._coders.{module}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})


__all__ = ["LCA", "SLCA", "SSLCA", "ColumnDesign"]
__all__ += _arrays.__all__
