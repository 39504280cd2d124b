"""The marginal shortfall: each column's part in an extreme of another."""
