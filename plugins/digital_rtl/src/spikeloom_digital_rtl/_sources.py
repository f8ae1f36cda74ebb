"""The Verilog that comes with the plugin."""

import re
from collections.abc import Mapping
from pathlib import Path

_FOLDER = Path(__file__).parent / "verilog"


def chip_sources(parameters: Mapping[str, int]) -> dict[str, str]:
    """Return the synthesisable files by name, with these as the defaults of loom_chip."""
    sources = {path.name: path.read_text("utf-8") for path in sorted(_FOLDER.glob("*.v"))}
    return sources | {"loom_chip.v": with_parameters(sources["loom_chip.v"], parameters)}


def with_parameters(source: str, parameters: Mapping[str, int]) -> str:
    for name, value in parameters.items():
        source = re.sub(rf"(parameter {name} = )\d+", rf"\g<1>{value:d}", source, count=1)
    return source
