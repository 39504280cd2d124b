"""What kind of data these are, and what to run next."""
