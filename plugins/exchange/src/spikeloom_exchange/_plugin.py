"""What the plugin supplies. Each format's library is loaded when a file needs it."""

from collections.abc import Callable
from importlib import import_module
from typing import Any

import spikeloom as sl
from spikeloom_exchange._convert import CONVERT
from spikeloom_exchange._paced import Paced


def _later(module: str, function: str) -> Callable[..., Any]:
    def call(*arguments: Any, **options: Any) -> Any:
        return getattr(import_module(f"{__package__}.{module}"), function)(*arguments, **options)

    return call


@sl.hookimpl
def spikeloom_file_formats() -> list[sl.FileFormat]:
    load_json = _later("_graphs.files", "load_json")
    return [
        sl.FileFormat(
            "nir",
            (".nir",),
            _later("_nir.reading", "load_nir"),
            _later("_nir.writing", "save_nir"),
            load_options={
                "dt": "the time step in seconds",
                "reset": "v_reset (the default) or subtract",
            },
            save_options={"dt": "the time step in seconds"},
        ),
        sl.FileFormat(
            "onnx",
            (".onnx",),
            _later("_onnx.reading", "load_onnx"),
            _later("_onnx.writing", "save_onnx"),
            load_options={
                "calibration": "a .npy file of typical inputs, for a ReLU model",
                "window": "a ReLU model's ticks for a sample; default: 256",
                "bounds": "the least and the most input, as in [0,1]; default: the calibration's",
            },
        ),
        sl.FileFormat(
            "pynn",
            (".py",),
            save=_later("_pynn.exporting", "save_script"),
            save_options={"timestep": "a tick in milliseconds; default: 1"},
        ),
        sl.FileFormat(
            "graphml",
            (".graphml",),
            _later("_graphs.files", "load_graphml"),
            _later("_graphs.files", "save_graphml"),
        ),
        sl.FileFormat("node-link", (".json",), load_json, _later("_graphs.files", "save_json")),
        sl.FileFormat("fugu", (".fugu.json",), load_json, _later("_graphs.files", "save_fugu")),
    ]


@sl.hookimpl
def spikeloom_codings() -> list[type[sl.Coding]]:
    return [Paced]


@sl.hookimpl
def spikeloom_commands() -> list[sl.Command]:
    return [CONVERT]
