"""Rules that choose a bandwidth from the data."""
