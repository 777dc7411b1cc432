"""Compiled kernel sums, climbing and the global search, in units of the bandwidth."""
