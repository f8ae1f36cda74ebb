"""Templates that nest, and the wiring between them."""

__all__: list[str] = []
