"""Sweeps: grids of seeded trials, run anywhere, kept in a CSV file, and plotted."""
