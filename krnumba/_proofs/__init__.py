"""Building the evidence for an answer: chains of forced edges. It may use the engines."""
