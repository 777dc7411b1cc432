"""Kernels of every family, dimension, order and form."""
