"""Sparse coders."""

__all__: list[str] = []
