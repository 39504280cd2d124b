"""From a path to columns. Each format has a folder, and offers an `InputTable`."""
