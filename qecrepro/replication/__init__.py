"""What the paper states, and what the computation finds."""
