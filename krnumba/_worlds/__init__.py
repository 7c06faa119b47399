"""Lin and Vekselman's algorithm, in the words of their paper. See docs/algorithm.md.

Throughout, k = r - 3, the lower graph is the paper's G1 and the upper graph its G2.
"""
