"""The compiled model, which has the same bits and cycle counts as the Verilog."""
