"""Find a seed, grow it, keep it.

tests/support/plain_blocks.py has the same method on Python's sets, and is the place to start.
These modules call the `shortcuts` throughout. One that is switched off does nothing when called.
"""
