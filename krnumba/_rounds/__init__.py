"""K_r bootstrap percolation played in synchronous rounds, on bit matrices.

The closure is known beforehand. Its blocks say how many edges will be added, which pairs are worth
testing, and which parts of the graph can be played apart from the rest.
"""
