"""Figures that need no data."""
