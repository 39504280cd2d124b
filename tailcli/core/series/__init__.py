"""Losses in time order: clustered extremes, and the ARMA-GARCH filter."""
