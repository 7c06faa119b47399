"""Fill the kernel cache, by asking every kind of question once."""
