"""The commands that run the experiments."""

import spikeloom as sl

COMMANDS: list[sl.Command] = []
