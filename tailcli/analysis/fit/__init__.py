"""Which method and k; the fitted tail, of four kinds; and its limits."""
