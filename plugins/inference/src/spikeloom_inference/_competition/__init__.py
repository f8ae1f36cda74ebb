"""Winner-take-all circuits."""

__all__: list[str] = []
