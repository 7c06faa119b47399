"""Checking an answer and its evidence. Nothing here imports an engine or a builder of proofs."""
