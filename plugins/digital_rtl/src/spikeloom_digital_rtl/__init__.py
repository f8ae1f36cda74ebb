"""A fixed-point neuron core in Verilog that learns, and its bit-exact model."""

from spikeloom_digital_rtl._target import DigitalRTL

__all__ = ["DigitalRTL"]
