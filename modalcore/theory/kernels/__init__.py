"""Kernels of every family, dimension, order and form."""

from modalcore.theory.kernels.blend import Blend
from modalcore.theory.kernels.families import (
    FAMILIES,
    FORMS,
    HIERARCHIES,
    MAX_DIMENSION,
    ORDERS,
    Kernel,
    families_of_order,
    kernel,
)
from modalcore.theory.kernels.formulas import cubic_latex, kernel_latex, moment_latex
