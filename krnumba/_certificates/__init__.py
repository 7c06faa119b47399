"""Chains of forced edges: building them and checking them."""
