"""The graph itself: the input gate, labels and adjacency rows."""
