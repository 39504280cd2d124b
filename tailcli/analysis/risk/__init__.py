"""The estimates on one column: tail index, quantile, expectile and shortfall."""
