"""Resumable sweeps of a function over parameters and seeds, and the record of each."""
