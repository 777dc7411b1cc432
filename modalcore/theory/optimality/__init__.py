"""Asymptotic error, and which kernel makes it least."""

from modalcore.theory.optimality.asymptotics import (
    VANISHING_BIAS,
    AsymptoticError,
    ErrorLaw,
    asymptotic_error,
    error_law,
)
from modalcore.theory.optimality.criteria import (
    GAUSSIAN_LIMIT,
    Standing,
    amse_ratio,
    best_product,
    data_factor,
    flat_top_ranking,
    log_criterion,
    product_lower_bound,
    ranking,
)
from modalcore.theory.optimality.cubic import KINDS, cubic_term, example
from modalcore.theory.optimality.elliptic import (
    MAX_STRETCH,
    BestShape,
    Shape,
    best_shape,
    peak_width,
    shape_ratios,
)
from modalcore.theory.optimality.losses import Loss, iterated_logarithm_bound, lp_curve, lp_error
