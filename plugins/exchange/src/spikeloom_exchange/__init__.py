"""NIR, ONNX, PyNN and graph files, to and from spikeloom.

`spikeloom.load` and `spikeloom.save` take all of these formats. Here is what goes beyond files.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from spikeloom_exchange._paced import Paced

_HOMES = {
    "from_fugu": "_graphs.fugu",
    "to_fugu": "_graphs.fugu",
    "run_nir": "_nir.reading",
    "run_onnx": "_onnx.reading",
    "PyNNNetwork": "_pynn.exporting",
    "to_pynn": "_pynn.exporting",
}

if TYPE_CHECKING:
    from spikeloom_exchange._graphs.fugu import from_fugu, to_fugu
    from spikeloom_exchange._nir.reading import run_nir
    from spikeloom_exchange._onnx.reading import run_onnx
    from spikeloom_exchange._pynn.exporting import PyNNNetwork, to_pynn
else:

    def __getattr__(name):
        # The formats' libraries take a while to import, and every command imports this package.
        if name not in _HOMES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)

    def __dir__():
        return __all__


__all__ = ["Paced", "PyNNNetwork", "from_fugu", "run_nir", "run_onnx", "to_fugu", "to_pynn"]
