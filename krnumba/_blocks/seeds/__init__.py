"""Finding the cliques of r - 1 vertices that may grow."""
