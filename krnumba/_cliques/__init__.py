"""Orderings of a graph, and listing and counting its cliques."""
