"""Weak saturation: bounds on the fewest edges from which the process fills a host.

`bounds` is the way in. `parts` cuts the host into separate problems. `rank` bounds each from
below, and `witness` from above, by finding edges that fill it.
"""
