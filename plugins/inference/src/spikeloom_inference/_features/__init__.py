"""Convolutional features, learned by Bayesian STDP."""
