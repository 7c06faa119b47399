"""The block engine. docs/blocks.md explains it, and gives an order in which to read the files."""
