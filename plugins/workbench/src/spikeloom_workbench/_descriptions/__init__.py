"""Networks written as text."""

import spikeloom as sl

FORMATS: list[sl.FileFormat] = []
