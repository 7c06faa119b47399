"""Pictures of small results. matplotlib is imported only when something is drawn."""
