"""A treaty's layers and annual terms, which `layer` and `annual-loss` share."""
