"""One module per command: its options, its examples and its course."""
