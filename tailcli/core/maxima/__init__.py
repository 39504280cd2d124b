"""Block maxima: the generalized extreme-value law, and three ways to fit it."""
