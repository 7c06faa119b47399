"""The asv benchmarks. docs/benchmarks.md says how to run them."""

import os

# Small inputs would otherwise run uncompiled for a while, and be timed so.
os.environ.setdefault("KRNUMBA_COMPILE", "always")
