"""The test that several columns carry the same extreme risk."""
