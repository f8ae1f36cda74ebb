"""The commands `learn` and `complete`."""

import spikeloom as sl

COMMANDS: list[sl.Command] = []
