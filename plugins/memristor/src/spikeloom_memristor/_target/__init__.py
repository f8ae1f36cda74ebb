"""The target `memristor`."""

import spikeloom as sl

TARGETS: list[type[sl.Target]] = []
