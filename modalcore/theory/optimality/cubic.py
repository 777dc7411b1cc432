"""The cubic term of a density at its mode, which decides whether a shape can cancel the bias.

In the plane, at order 2, the bias vanishes when Σ_jk f_ijk Q_jk = 0 for i = 1, 2. These two
equations fix Q up to scale. It is positive definite, and so a kernel's shape, exactly when the
cubic term is a product of three distinct real linear factors.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats
from modalcore.theory.catalogue import known_density
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.densities.mixture import NormalMixture
from modalcore.theory.optimality.elliptic import Shape, derivatives_at_mode

KINDS = ("one line", "three lines", "double line", "triple line", "zero")

_ZERO = 1e-10


@dataclass(frozen=True, eq=False)
class CubicTerm:
    """The third-order Taylor term over f, with `coefficients` of u₁³, u₁²u₂, u₁u₂² and u₂³.

    `kind` names the lines through the mode on which it is zero, and `lines` holds their unit
    directions. `cancelling` is the shape that removes the bias, if there is exactly one.
    """

    coefficients: Floats
    kind: str
    lines: Floats
    cancelling: Shape | None = None


def cubic_term(density: KnownDensity) -> CubicTerm:
    derivatives = derivatives_at_mode(density, 3)
    coefficients = derivatives / [6, 2, 2, 6]
    tensor = derivatives[np.indices((2, 2, 2)).sum(axis=0)]
    frame = _frame(tensor, density.relative_hessian(density.mode))
    t = np.einsum("ijk,ia,jb,kc->abc", tensor, frame, frame, frame)
    if abs(t[0, 0, 0]) < _ZERO:
        return CubicTerm(np.zeros(4), "zero", np.empty((0, 2)))

    a, b, c, d = np.array([t[0, 0, 0], t[0, 0, 1], t[0, 1, 1], t[1, 1, 1]]) / t[0, 0, 0]
    spread = np.array([[b * d - c * c, (b * c - a * d) / 2], [(b * c - a * d) / 2, a * c - b * b]])
    size, determinant = np.abs(spread).max(), np.linalg.det(spread)
    roots = np.roots([a, 3 * b, 3 * c, d])
    cancelling = None
    if size < _ZERO:
        kind, roots = "triple line", np.array([-b])
    elif abs(determinant) < _ZERO * size:
        kind = "double line"
    elif determinant < 0:
        kind, roots = "one line", roots[[np.abs(roots.imag).argmin()]]
    else:
        kind, cancelling = "three lines", Shape.of(frame @ (spread / spread[1, 1]) @ frame.T)
    lines = np.column_stack([roots.real, np.ones(len(roots))]) @ frame.T
    return CubicTerm(coefficients, kind, lines / np.hypot(*lines.T)[:, None], cancelling)


@cache
def example(kind: str) -> KnownDensity:
    """A density whose cubic term is of this kind, one of `KINDS`."""
    if kind == "one line":
        return known_density("paper", 2)
    corners = np.radians([0, 120, 240])
    mixtures: dict[str, tuple[list[float], ArrayLike, list[list[float]]]] = {
        # Three-fold symmetry gives three lines.
        "three lines": ([1, 1, 1], np.c_[np.cos(corners), np.sin(corners)], [[1, 1]] * 3),
        # Even in u₁, and even in u₂ where u₁ = 0, which leaves u₁²u₂.
        "double line": ([1, 2], [[0, 0.7], [0, -0.7]], [[0.5, 1], [2, 1]]),
        # Skewed in u₁ and independent of a normal u₂, which leaves u₁³.
        "triple line": ([1, 1], [[0, 0], [1, 0]], [[0.5, 1.5], [1.5, 1.5]]),
        "zero": ([1], [[0, 0]], [[1, 1]]),
    }
    weights, means, variances = mixtures[kind]
    tilt = Shape(2.0, 30.0).matrix
    covariances = [tilt @ np.diag(row) @ tilt.T for row in variances]
    return NormalMixture(weights, np.array(means) @ tilt.T, covariances)


def _frame(tensor: Floats, hessian: Floats) -> Floats:
    """Axes in which the peak is round and the cubic term is about largest along the first.

    The tolerances then do not depend on units, and no root lies at infinity.
    """
    whitened = np.linalg.inv(np.linalg.cholesky(-hessian)).T
    frames = np.array([whitened @ Shape(1.0, angle).matrix for angle in range(0, 180, 15)])
    first = frames[:, :, 0]
    return frames[np.abs(np.einsum("ijk,mi,mj,mk->m", tensor, first, first, first)).argmax()]
