"""Rolling forecasts, their ranking and their calibration."""
