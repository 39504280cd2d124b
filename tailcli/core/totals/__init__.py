"""The total of a year: a random count of independent claims, and what a treaty makes of it."""
