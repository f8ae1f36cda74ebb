"""A model of the TrueNorth chip, and a compiler from any circuit to it."""
