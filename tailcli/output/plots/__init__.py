"""What each command plots, and the two ways to draw it."""
