"""Runs the Verilog itself."""
