"""The target: a compiled circuit on the simulator, seen in the circuit's neurons and ticks."""
