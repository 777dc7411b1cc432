"""Densities whose truth is known."""
