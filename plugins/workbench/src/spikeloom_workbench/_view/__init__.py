"""A circuit in 3-D, as one HTML file."""

from spikeloom_workbench._view.writing import view

__all__ = ["view"]
