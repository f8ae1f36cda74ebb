"""Books, and lines of candidates, as users write them."""
