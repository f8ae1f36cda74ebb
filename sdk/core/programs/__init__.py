"""Bricks, programs made of them, and the linker that turns a program into a circuit."""
