"""Machines, which run circuits and programs on a target, and the verbs that make them."""
