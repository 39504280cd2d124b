"""Input that is too large to hold, read in batches."""
