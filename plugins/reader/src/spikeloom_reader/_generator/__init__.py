"""Clean and damaged pages with a known text."""
