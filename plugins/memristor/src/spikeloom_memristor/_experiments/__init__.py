"""The experiments with sparse coders, and their pictures."""
