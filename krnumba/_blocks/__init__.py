"""The block engine: grows the cliques of the closure and never writes out their edges."""
