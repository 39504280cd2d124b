"""From tables and Python objects to frames, one for each group."""
