"""Edges that arrive: one closure, kept up to date along a sequence. See docs/blocks.md."""
