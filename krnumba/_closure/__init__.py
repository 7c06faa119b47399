"""A closure held compactly, as its input and its blocks, and what can be read off that form."""
