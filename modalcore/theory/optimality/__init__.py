"""Asymptotic error, and which kernel makes it least."""
