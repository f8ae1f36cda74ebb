"""The folder that `spikeloom compile` writes."""
