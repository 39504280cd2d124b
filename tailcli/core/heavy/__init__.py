"""Heavy tails as published: Hill, second order, Lp, order statistics, intervals and rules for k."""
