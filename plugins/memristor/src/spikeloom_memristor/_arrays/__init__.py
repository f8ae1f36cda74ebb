"""Devices, and crossbars made of them."""

__all__: list[str] = []
