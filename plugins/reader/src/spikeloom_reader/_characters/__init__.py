"""Stage 2: attractors that race to recognise each piece."""
