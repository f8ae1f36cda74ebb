"""The chip: its limits, its description, a validator, and the simulator."""
