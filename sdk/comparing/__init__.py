"""Runs one circuit or program on several targets. Users reach it as `spikeloom.compare`."""
