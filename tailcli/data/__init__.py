"""From files to float64 columns."""
