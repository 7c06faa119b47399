"""Growing one clique until it is saturated."""
