"""Reads damaged page images, letting words and sentences correct the characters."""

from importlib import import_module
from typing import TYPE_CHECKING

__all__ = ["Damage", "MadePage", "Page", "Reader", "Word", "make_pages", "plot_page", "read"]

if TYPE_CHECKING:
    from spikeloom_reader._generator.damage import Damage
    from spikeloom_reader._generator.pages import MadePage, make_pages
    from spikeloom_reader._pictures.page import plot_page
    from spikeloom_reader._reader import Reader, read
    from spikeloom_reader._results import Page, Word
else:
    # SciPy and Pillow load on first use, so that other commands do not wait for them.
    _MODULES = {
        "Damage": "_generator.damage",
        "MadePage": "_generator.pages",
        "Page": "_results",
        "Reader": "_reader",
        "Word": "_results",
        "make_pages": "_generator.pages",
        "plot_page": "_pictures.page",
        "read": "_reader",
    }

    def __getattr__(name):
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)

    def __dir__():
        return __all__
