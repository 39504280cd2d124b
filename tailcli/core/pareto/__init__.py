"""Generalized Pareto fits, and the short-tail estimators that build on them."""
