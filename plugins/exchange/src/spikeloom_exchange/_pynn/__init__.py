"""PyNN networks and scripts."""
