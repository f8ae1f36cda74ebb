"""Simulation over MPI, resumable sweeps and mapped pipelines for spikeloom."""
