"""Judging forecasts: their scores, and the tests of their calibration."""
