"""A comparison of groups."""
