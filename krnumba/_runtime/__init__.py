"""What every layer stands on: compilation, threads, memory and argument checks."""
