"""The fitted tail. `base` has what a command may ask, and each kind has a file of its own."""
