"""What the author of a target writes, and what a run on one costs."""
