"""Fugu's graphs, GraphML and node-link JSON."""
