"""A column made ready: filtered, regressed or declustered, with its yearly rate."""
