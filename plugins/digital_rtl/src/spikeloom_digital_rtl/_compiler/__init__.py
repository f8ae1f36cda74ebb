"""From a circuit to the contents of the memories of a chip."""
