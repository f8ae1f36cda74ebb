"""Knowledge of a language, and the choice between words."""
