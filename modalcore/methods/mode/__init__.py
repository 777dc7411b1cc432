"""The mode, and how far to trust it."""
