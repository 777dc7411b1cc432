"""Reading files, and the example data."""
