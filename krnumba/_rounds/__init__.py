"""K_r bootstrap percolation played in synchronous rounds, on bit matrices.

`engine.py` is the way in. docs/bootstrap.md explains the whole.
"""
