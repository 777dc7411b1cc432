"""Modal regression."""
