"""Compiled loops. They trust their arrays, which the modules that call them have checked."""
