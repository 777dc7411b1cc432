"""Comparing the modes of groups."""
