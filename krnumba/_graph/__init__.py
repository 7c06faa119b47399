"""The graph itself: the input gate, adjacency, orderings and cliques."""
