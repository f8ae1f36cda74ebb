"""A fixed-point neuron core in Verilog that learns, and its bit-exact model."""
