"""Convolutional features, learned by Bayesian STDP."""

__all__: list[str] = []
