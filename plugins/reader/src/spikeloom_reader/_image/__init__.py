"""Stage 1: from a page image to straight lines, cut into pieces."""
