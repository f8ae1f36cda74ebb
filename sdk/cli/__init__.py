"""What subcommands share, so that those of plugins look and behave like the others."""

from spikeloom.cli._options import (
    add_format_arguments,
    add_header_arguments,
    add_target_arguments,
    chosen_target,
    format_options,
    silence_unless_leading,
)
from spikeloom.cli._progress import progress_line

__all__ = [
    "add_format_arguments",
    "add_header_arguments",
    "add_target_arguments",
    "chosen_target",
    "format_options",
    "progress_line",
    "silence_unless_leading",
]
