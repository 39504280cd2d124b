"""Everything that a report shows."""
