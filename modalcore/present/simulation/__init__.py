"""A simulation study's results."""
