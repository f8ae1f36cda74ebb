"""Pictures of each pass. Matplotlib is loaded on first use."""
