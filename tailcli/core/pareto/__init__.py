"""Generalized Pareto and extreme-value fits, and the short-tail estimators that build on them."""
