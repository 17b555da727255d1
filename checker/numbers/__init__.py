"""Balls, series and elementary functions."""
