"""The warnings: each is a small function, and names its remedy."""
