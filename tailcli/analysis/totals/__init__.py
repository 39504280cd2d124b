"""A year's total: `annual-loss`, and the annual terms of `layer`."""
