"""Kernels, criteria, known densities and asymptotic error. Needs no data and no Numba."""
