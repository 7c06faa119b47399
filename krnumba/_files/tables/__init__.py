"""Edge lists and adjacency tables: the only place that guesses."""
