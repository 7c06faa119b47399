"""The public questions: each checks its input, picks an engine and wraps the answer."""
