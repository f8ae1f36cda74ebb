"""The command `view`."""

import spikeloom as sl

COMMANDS: list[sl.Command] = []
