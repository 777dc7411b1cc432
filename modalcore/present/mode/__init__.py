"""The mode."""
