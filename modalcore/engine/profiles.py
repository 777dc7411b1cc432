"""A kernel as plain data, so that one compiled loop serves them all. Values are over K(0)."""

from functools import lru_cache
from math import factorial, pi
from typing import NamedTuple

import numpy as np
from numpy.polynomial import Polynomial

from modalcore.arrays import Floats
from modalcore.engine.compiling import inner
from modalcore.engine.tree import new_rows
from modalcore.theory.kernels.families import Kernel

# Compact profiles are polynomials in the distance to their edge, 1 − r² (EVEN) or 1 − r (ODD),
# which keeps them accurate there. The others multiply a polynomial in r² by a decaying base.
EVEN, ODD, GAUSSIAN, LAPLACE, LOGISTIC, SECH = range(6)
FARTHEST = 1e3  # Every base has underflowed by here, and no polynomial has overflowed.
NEGLIGIBLE = 1e-20

_X = Polynomial([0.0, 1.0])
_BASES = {
    "biweight": (EVEN, _X**2),
    "epanechnikov": (EVEN, _X),
    "triweight": (EVEN, _X**3),
    "cosine": (
        EVEN,
        Polynomial([(-pi * pi / 4) ** k / factorial(2 * k) for k in range(12)])(1 - _X),
    ),
    "triangle": (ODD, _X),
    "tricube": (ODD, (1 - (1 - _X) ** 3) ** 3),
    "gaussian": (GAUSSIAN, _X**0),
    "laplace": (LAPLACE, _X**0),
    "logistic": (LOGISTIC, _X**0),
    "sech": (SECH, _X**0),
}


class KernelData(NamedTuple):
    kind: int
    product: bool
    # Ascending. None stands for (1 − r²)², the default, which is compiled apart from the rest.
    coefficients: Floats | None
    reach: float  # beyond it the profile is zero, or NEGLIGIBLE
    near: float  # a shorter reach that is enough where points are pooled

    @property
    def biweight(self) -> bool:
        return self.coefficients is None


class Terms(NamedTuple):
    """Working memory for the kernel at a block of offsets u, and its mean-shift weights g.

    They are defined by ∂K/∂u_j = −g_j · u_j.
    """

    values: Floats  # (BLOCK_SIZE,)
    shift_weights: Floats  # (d, BLOCK_SIZE); a radial kernel has one for all axes, in row 0
    factors: Floats  # (d, BLOCK_SIZE)
    squares: Floats  # (BLOCK_SIZE,)


def new_terms(d: int) -> Terms:
    memory = new_rows(2 * d + 2)
    return Terms(memory[0], memory[1 : d + 1], memory[d + 1 : -1], memory[-1])


@lru_cache(maxsize=256)
def coefficients_of(kernel: Kernel) -> Floats:
    kind, base = _BASES[kernel.family]
    polynomial = Polynomial([float(c) for c in kernel.polynomial])
    if kind not in (EVEN, ODD):
        return polynomial.coef.astype(float)
    return np.append(0.0, (polynomial(1 - _X) * base).coef[1:])


@lru_cache(maxsize=256)
def profile_of(kernel: Kernel) -> KernelData:
    kind, coefficients = _BASES[kernel.family][0], coefficients_of(kernel)
    product = kernel.form == "product" and kernel.d > 1
    if kind in (EVEN, ODD):
        biweight = kernel.family == "biweight" and kernel.order == 2 and not product
        return KernelData(kind, product, None if biweight else coefficients, 1.0, 1.0)
    radii = np.arange(0, 200, 0.25)
    decay = np.exp(-(radii**2) / 2) if kind == GAUSSIAN else np.exp(-radii)
    tail = Polynomial(np.abs(coefficients))(radii**2) * decay
    mass = tail * radii ** (0 if product else kernel.d - 1)
    near, reach = radii[mass > 1e-5 * mass.max()][-1], radii[tail > NEGLIGIBLE][-1] + 2
    return KernelData(kind, product, coefficients, reach, min(near, reach))


@inner
def decay(x: float) -> float:
    """exp(−x) for x ≥ 0, to 1e-14, in arithmetic that vectorises. Zero from 708 on."""
    halvings = np.floor(min(x, 708.0) * 1.4426950408889634 + 0.5)
    y = (halvings * 0.6931471805599453 - min(x, 708.0)) / 2
    series = 1 / 5040 + y * (1 / 40320 + y * (1 / 362880 + y * (1 / 3628800)))
    series = 1 / 6 + y * (1 / 24 + y * (1 / 120 + y * (1 / 720 + y * series)))
    series = 1 + y * (1 + y * (1 / 2 + y * series))
    power = np.int64((1023 - np.int64(np.int32(halvings))) << 52).view(np.float64)
    return series * series * power if x < 708.0 else 0.0


@inner
def _profile(
    kind: int, coefficients: Floats, squares: Floats, values: Floats, shift_weights: Floats
) -> None:
    """G(r) and −G'(r)/r at r² = `squares`, which it overwrites. The latter is 0 on a cusp."""
    count = len(squares)
    if kind == EVEN:
        for i in range(count):
            squares[i] = max(1 - squares[i], 0.0)
    elif kind == ODD:
        for i in range(count):
            squares[i] = max(1 - np.sqrt(squares[i]), 0.0)
    else:
        for i in range(count):
            squares[i] = min(squares[i], FARTHEST**2)
    leading = coefficients[len(coefficients) - 1]
    for i in range(count):
        values[i], shift_weights[i] = leading, 0.0
    for k in range(len(coefficients) - 2, -1, -1):
        coefficient = coefficients[k]
        for i in range(count):
            shift_weights[i] = shift_weights[i] * squares[i] + values[i]
            values[i] = values[i] * squares[i] + coefficient
    if kind == EVEN:
        for i in range(count):
            shift_weights[i] = 2 * shift_weights[i] if squares[i] > 0 else 0.0
    elif kind == ODD:
        for i in range(count):
            shift_weights[i] = shift_weights[i] / (1 - squares[i]) if 0 < squares[i] < 1 else 0.0
    elif kind == GAUSSIAN:
        for i in range(count):
            base = decay(squares[i] / 2)
            shift_weights[i] = (values[i] - 2 * shift_weights[i]) * base
            values[i] *= base
    elif kind == LAPLACE:
        for i in range(count):
            r = np.sqrt(squares[i])
            base = decay(r)
            shift_weights[i] = (values[i] / r - 2 * shift_weights[i]) * base if r > 0 else 0.0
            values[i] *= base
    else:
        # The logistic is sech²(r/2), and the other sech(πr/2).
        rate, power = (0.5, 2.0) if kind == LOGISTIC else (pi / 2, 1.0)
        for i in range(count):
            r = max(np.sqrt(squares[i]), 1e-8)
            base = decay(rate * r)
            sech = 2 * base / (1 + base * base)
            values[i] = sech * sech if kind == LOGISTIC else sech
            shift_weights[i] = values[i] * power * rate * (1 - base * sech) / r


@inner
def square_lengths(offsets: Floats, squares: Floats) -> None:
    for i in range(len(squares)):
        squares[i] = 0.0
    for j in range(len(offsets)):
        axis = offsets[j]
        for i in range(len(squares)):
            squares[i] += axis[i] * axis[i]


@inner
def fill_terms(profile: KernelData, offsets: Floats, count: int, out: Terms) -> None:
    """The kernel and its mean-shift weights at the first `count` offsets."""
    _fill(profile, profile.coefficients, offsets, out.squares[:count], out)


@inner
def _fill(
    profile: KernelData, coefficients: Floats | None, offsets: Floats, squares: Floats, out: Terms
) -> None:
    """Of a test whether an argument is None, Numba compiles only the side that is taken."""
    values, count, d = out.values, len(squares), len(offsets)
    if coefficients is None:
        square_lengths(offsets, squares)
        shift_weights = out.shift_weights[0]
        for i in range(count):
            inside = max(1 - squares[i], 0.0)
            values[i], shift_weights[i] = inside * inside, 4 * inside
        return
    for j in range(d if profile.product else 1):
        factors, shift_weights = out.factors[j] if j else values, out.shift_weights[j]
        square_lengths(offsets[j : j + 1 if profile.product else d], squares)
        _profile(profile.kind, coefficients, squares, factors, shift_weights)
        # Multiply in the other axes' factors from the left, then from the right: one may be 0.
        for i in range(count if j else 0):
            shift_weights[i] *= values[i]
            values[i] *= factors[i]
    if not profile.product:
        return
    for i in range(count):
        squares[i] = 1.0
    for j in range(d - 1, 0, -1):
        factors, shift_weights = out.factors[j], out.shift_weights[j - 1]
        for i in range(count):
            squares[i] *= factors[i]
            shift_weights[i] *= squares[i]
