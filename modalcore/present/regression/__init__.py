"""Modal lines and curves."""
