"""Stored results beside today's."""
