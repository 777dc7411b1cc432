"""Densities whose truth is known."""

from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.densities.mixture import NormalMixture
