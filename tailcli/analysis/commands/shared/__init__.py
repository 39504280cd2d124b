"""What the commands that estimate from one column have in common."""
