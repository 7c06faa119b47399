"""Evidence for the answers: building chains of forced edges, and checking a "no" or a "yes"."""
