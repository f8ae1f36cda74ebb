"""TrueNorth's sizes and widths. docs/truenorth.md says which are unconfirmed."""

SIDE = 256
"""A core's axons, and its neurons."""
AXON_TYPES = 4
GRID = 64
"""A chip's cores along x and along y."""
MAX_OFFSET = 255
MAX_DELAY = 15
MAX_WEIGHT = 255
MAX_THRESHOLD = 2**18 - 1
MAX_POTENTIAL = 2**19 - 1
MIN_POTENTIAL = -(2**19)
MAX_CHIPS = ((MAX_OFFSET + 1) // GRID) ** 2
"""So many chips in a square are all within reach of each other."""

NORMAL, LINEAR, NO_RESET = range(3)
