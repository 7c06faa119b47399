"""Find a seed, grow it, keep it.

This is correct alone. A short cut that is switched off does nothing when it is called, so at a
first reading skip every name that comes from `shortcuts`.
"""
