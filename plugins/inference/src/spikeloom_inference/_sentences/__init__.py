"""Knowledge of a language, and the choice between words."""

__all__: list[str] = []
