"""Figures and tables for a terminal or a notebook, so that those of plugins look alike."""

from spikeloom.core.support.display import counted, html_table, text_table, with_prefix

__all__ = ["counted", "html_table", "text_table", "with_prefix"]
