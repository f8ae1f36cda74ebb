"""Helpers that know nothing of spikes: arguments, tables of text, disk, memory and processor."""
