"""The graph so far: the input and the blocks found."""
