"""Clusters: the basins of the density's modes."""
