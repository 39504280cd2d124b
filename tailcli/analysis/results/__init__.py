"""The typed results, and the released ways of reading them."""
