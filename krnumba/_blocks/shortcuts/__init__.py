"""Work that the core can skip. Each module says what it skips, why that is safe and what it gains.

A short cut has the name of its module, and a switch of that name in `tuning.Switches`.
"""
