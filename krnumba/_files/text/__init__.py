"""Bytes, archives, encodings, lines, fields and whole-or-nothing output."""
