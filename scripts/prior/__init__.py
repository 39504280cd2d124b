"""The parts of `scripts.fit_prior`."""
