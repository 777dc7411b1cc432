"""One kernel type for every family, dimension, order and form."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_points, is_whole
from modalcore.errors import InputError
from modalcore.lazy import cached_property
from modalcore.results import Drawable
from modalcore.theory.kernels.bases import BASES
from modalcore.theory.kernels.profiles import Profile, log_abs, log_sphere_area, profile

FAMILIES = tuple(BASES)
HIERARCHIES = tuple(name for name, base in BASES.items() if base.moment_step)
FORMS = ("radial", "product")
ORDERS = (2, 4, 6, 8, 10, 12)
MAX_DIMENSION = 1000

_LOG_FLOAT_RANGE = 700.0


@dataclass(frozen=True)
class Kernel(Drawable):
    """A kernel at bandwidth 1: G(‖x‖) if radial, Π G(x_j) if a product. Make one with `kernel`.

    Call it on points for its values.

    Attributes
    ----------
    family : str
        The family's name, in lower case.
    d : int
        The dimension.
    order : int
        The degree q of the first moment that does not vanish.
    form : {"radial", "product"}
        How the profile G is extended to d dimensions.
    support_radius : float
        1 for a compact kernel, and infinity otherwise.
    sign_changes : tuple of float
        The radii at which the profile changes sign, ascending.
    standard_deviation : float
        Of one coordinate, under the order-2 kernel of the same family, dimension and form.
    leading_moment : float
        ∫ x₁^q K, to which the bias is proportional.
    roughness, gradient_roughness : float
        ∫ K² and ∫ (∂K/∂x₁)², to which the variances of the density and of its mode are
        proportional.
    amse_ratio : float or None
        The kernel mode's least asymptotic mean squared error with this kernel, over that with
        the radial Biweight of the same order. None where that depends on the density, as it
        does for a product kernel above order 2.

    Notes
    -----
    Above a few hundred dimensions a kernel's values leave floating point's range. Asking for
    them is then an `InputError`; the `log_` quantities and `amse_ratio` work in every dimension.

    Examples
    --------
    >>> import modalcore as mc
    >>> k = mc.kernel("biweight")
    >>> k([0.0, 0.5, 2.0]).round(4).tolist()
    [0.9375, 0.5273, 0.0]
    >>> round(k.moment(2), 4), round(k.roughness, 4)
    (0.1429, 0.7143)
    """

    family: str
    d: int
    order: int
    form: str
    _presenter = "theory.kernels.KernelPresenter"

    @cached_property
    def profile(self) -> Profile:
        """G: normalised in d dimensions if radial, in one if a product."""
        return profile(self.family, self.d // self._factor_count, self.order)

    @property
    def polynomial(self) -> tuple[Fraction, ...]:
        """The coefficients of P in G(r) = G(0) P(r²) base(r), ascending in r²."""
        return self.profile.polynomial

    @property
    def sign_changes(self) -> tuple[float, ...]:
        """The radii at which the profile changes sign, ascending."""
        return self.profile.sign_changes

    @property
    def support_radius(self) -> float:
        """1 or inf. A product kernel's support is the cube of this half-width."""
        return self.profile.base.support_radius

    @cached_property
    def has_cusp(self) -> bool:
        """Whether the profile comes to a point at the origin."""
        return bool(self.profile.shape(0.0)[1] != 0)

    @cached_property
    def standard_deviation(self) -> float:
        """Per coordinate, of the order-2 kernel of this family, dimension and form.

        Two kernels smooth equally when h times this is equal. (A higher order's own is 0.)
        """
        dimension = self.profile.d
        return math.sqrt(profile(self.family, dimension, 2).radial_moment(2) / dimension)

    @property
    def log_peak(self) -> float:
        """log K(0)."""
        return self._factor_count * self.profile.log_peak

    @property
    def log_roughness(self) -> float:
        """log ∫ K²."""
        return self._factor_count * (log_sphere_area(self.profile.d) + self.profile.log_v0)

    @property
    def log_gradient_roughness(self) -> float:
        """log ∫ (∂K/∂x₁)². The matrix ∫ ∇K ∇Kᵀ is this integral times the identity."""
        g = self.profile
        return self.log_roughness + g.log_v1 - g.log_v0 - math.log(g.d)

    @property
    def roughness(self) -> float:
        """∫ K²."""
        return self._exp(self.log_roughness)

    @property
    def gradient_roughness(self) -> float:
        """∫ (∂K/∂x₁)²."""
        return self._exp(self.log_gradient_roughness)

    @cached_property
    def leading_moment(self) -> float:
        """∫ x₁^q K, the first moment that does not vanish. The bias is proportional to it."""
        return float(self.axis_moment(self.order))

    def moment(self, index: int | Sequence[int]) -> float:
        """A moment of the kernel, ∫ x^index K.

        Parameters
        ----------
        index : int or sequence of int
            One power for each coordinate. A bare number serves when d = 1.

        Returns
        -------
        float
            The moment, which is 0 if any power is odd.
        """
        return float(self._moment([power for power in multi_index(index, self.d) if power]))

    def axis_moment(self, power: int) -> Fraction:
        """The moment ∫ x₁^power K, as a fraction.

        Parameters
        ----------
        power : int
            The power of the first coordinate, 0 or more.

        Returns
        -------
        fractions.Fraction
            Exact in the four families that have higher orders, and good to 1e-12 in the rest.
        """
        return self._moment([power])

    def _moment(self, powers: list[int]) -> Fraction:
        if any(power % 2 for power in powers):
            return Fraction(0)
        if self.form == "product":
            return math.prod(map(self.profile.radial_moment, powers), start=Fraction(1))
        total = sum(powers)
        over_sphere = Fraction(
            math.prod(math.prod(range(1, power, 2)) for power in powers),
            math.prod(range(self.d, self.d + total, 2)),
        )
        return over_sphere * self.profile.radial_moment(total)

    @cached_property
    def amse_ratio(self) -> float | None:
        """The least AMSE over the radial Biweight's, or None where that depends on the density."""
        if self._factor_count > 1 and self.order > 2:
            return None
        biweight = kernel("biweight", self.d, self.order)
        return math.exp(self.log_amse_factor - biweight.log_amse_factor)

    @property
    def log_amse_factor(self) -> float:
        """log of the kernel's share of the least AMSE: see `log_amse_factor` of this module."""
        log_bias = log_abs(self.leading_moment)
        return log_amse_factor(log_bias, self.log_gradient_roughness, self.d, self.order)

    def __call__(self, points: ArrayLike) -> Floats:
        """The kernel's values.

        Parameters
        ----------
        points : array_like, shape (m, d)
            One row a point. Shape (m,) serves when d = 1.

        Returns
        -------
        ndarray, shape (m,)
            K at each point. Above order 2 it can be negative.
        """
        values, _ = self.profile.shape(self._radii(as_points(points, self.d)))
        return self._exp(self.log_peak) * values.prod(axis=1)

    def gradient(self, points: ArrayLike) -> Floats:
        """The kernel's gradient.

        Parameters
        ----------
        points : array_like, shape (m, d)
            One row a point. Shape (m,) serves when d = 1.

        Returns
        -------
        ndarray, shape (m, d)
            ∇K at each point. It is taken as 0 at a cusp and on the support's edge.
        """
        x = as_points(points, self.d)
        radii = self._radii(x)
        values, slopes = self.profile.shape(radii)
        moves = (radii != 0) & ~np.isinf(radii)
        directions = np.divide(x, radii, out=np.zeros_like(x), where=moves)
        return self._exp(self.log_peak) * slopes * directions * _product_of_others(values)

    @property
    def _factor_count(self) -> int:
        return self.d if self.form == "product" else 1

    def _radii(self, x: Floats) -> Floats:
        """The argument of each factor G: (m, d) for a product, (m, 1) if radial."""
        return np.abs(x) if self.form == "product" else np.hypot.reduce(np.abs(x), 1, keepdims=True)

    def _exp(self, logarithm: float) -> float:
        if abs(logarithm) > _LOG_FLOAT_RANGE:
            raise InputError(
                f"In {self.d} dimensions this kernel's values are near "
                f"1e{logarithm / math.log(10):.0f}, which floating point cannot hold. "
                "Use fewer dimensions; amse_ratio and sign_changes work in any."
            )
        return math.exp(logarithm)


_shared_kernel = lru_cache(maxsize=4096)(Kernel)


def kernel(family: str = "biweight", d: int = 1, order: int = 2, form: str = "radial") -> Kernel:
    """The kernel of a given family, dimension, order and form.

    Parameters
    ----------
    family : str, default "biweight"
        "biweight", "epanechnikov", "gaussian" or "laplace", which have every order; or
        "triweight", "tricube", "cosine", "triangle", "logistic" or "sech", which have order 2.
    d : int, default 1
        The dimension, from 1 to 1,000.
    order : int, default 2
        An even number from 2 to 12. The moments of degree 1 to `order` − 1 vanish, so a higher
        order has less bias, and is negative in places.
    form : {"radial", "product"}, default "radial"
        G(‖x‖), or the product of one-dimensional kernels Π G(x_j).

    Returns
    -------
    Kernel
        The kernel at bandwidth 1.

    Raises
    ------
    InputError
        If there is no such kernel.

    Notes
    -----
    The profile is G(r) = G(0) P(r²) base(r), where the family gives the base and P is the
    polynomial of least degree that makes the moments vanish. Among radial kernels with the fewest
    sign changes, the Biweight gives the mode the least asymptotic mean squared error [1]_.

    References
    ----------
    .. [1] R. Yamasaki and T. Tanaka, "Optimal Kernel for Kernel-Based Modal Statistical Methods".

    Examples
    --------
    >>> import modalcore as mc
    >>> k = mc.kernel("gaussian", d=2, order=4)
    >>> k
    Kernel(family='gaussian', d=2, order=4, form='radial')
    >>> k.sign_changes
    (2.0,)

    On the line, the Gaussian's error is 12% above the Biweight's:

    >>> round(mc.kernel("gaussian").amse_ratio, 4)
    1.1198
    """
    if not isinstance(family, str) or family.lower() not in FAMILIES:
        raise InputError(f"There is no kernel {family!r}. Choose from {', '.join(FAMILIES)}.")
    family = family.lower()
    d = checked_dimension(d)
    if not is_whole(order) or order not in ORDERS:
        reason = " A symmetric kernel has no odd order." if is_whole(order) and order % 2 else ""
        raise InputError(f"The order must be an even number from 2 to 12, not {order!r}.{reason}")
    if order > 2 and family not in HIERARCHIES:
        raise InputError(
            f"The {family} kernel has order 2 only. For order {order}, "
            f"choose from {', '.join(HIERARCHIES)}."
        )
    if not isinstance(form, str) or form not in FORMS:
        raise InputError(f"The form must be 'radial' or 'product', not {form!r}.")
    return _shared_kernel(family, d, int(order), form)


def families_of_order(order: int) -> tuple[str, ...]:
    return FAMILIES if order == 2 else HIERARCHIES


def log_amse_factor(log_bias: float, log_variance: float, d: int, order: int) -> float:
    """log (bias^(2(d+2)) variance^(2q))^(1/(d+2q+2)).

    The least value over h of h^(2q) bias² + variance / h^(d+2) is proportional to this.
    """
    return (2 * (d + 2) * log_bias + 2 * order * log_variance) / (d + 2 * order + 2)


def checked_whole(value: Any, allowed: range, what: str) -> int:
    """`value` as an int, or an error that calls it `what`."""
    if not is_whole(value) or int(value) not in allowed:
        raise InputError(
            f"{what} must be a whole number from {allowed[0]:,} to {allowed[-1]:,}, not {value!r}."
        )
    return int(value)


def checked_dimension(d: int) -> int:
    return checked_whole(d, range(1, MAX_DIMENSION + 1), "The dimension d")


def multi_index(index: int | Sequence[int], d: int) -> tuple[int, ...]:
    """`index` as d whole numbers ≥ 0. A bare number serves when d = 1."""
    powers = np.atleast_1d(np.asarray(index, dtype=object)).tolist()
    if len(powers) != d or not all(is_whole(power) and power >= 0 for power in powers):
        raise InputError(
            f"An index must be {d} whole numbers, 0 or more, one a coordinate, not {index!r}."
        )
    return tuple(int(power) for power in powers)


def _product_of_others(values: Floats) -> Floats:
    """For each entry, the product of the rest of its row, without dividing by a zero."""
    before, after = np.ones_like(values), np.ones_like(values)
    before[:, 1:] = np.cumprod(values[:, :-1], axis=1)
    after[:, :-1] = np.cumprod(values[:, :0:-1], axis=1)[:, ::-1]
    return before * after
