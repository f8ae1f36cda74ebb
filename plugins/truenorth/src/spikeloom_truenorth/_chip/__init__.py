"""The chip: its limits, its description, a validator, what is loaded on it, and the simulator."""
