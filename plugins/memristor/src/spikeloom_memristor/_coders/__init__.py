"""Sparse coders: estimators, the hardware that each stands for, and its kernels."""
