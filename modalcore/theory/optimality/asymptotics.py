"""The asymptotic error of the kernel mode, and of any other critical point of the estimate.

With A the inverse Hessian of f, b = Σ_(|i|=q) ∇∂^i f ∫x^i K / i! and V = f ∫∇K ∇Kᵀ, the
estimate is asymptotically normal with bias −h^q A b and covariance A V A / (n h^(d+2)).
"""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_floats
from modalcore.errors import InputError
from modalcore.notes import Note
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels.bandwidths import bandwidth_matrix
from modalcore.theory.kernels.families import Kernel, log_amse_factor
from modalcore.theory.kernels.profiles import log_abs
from modalcore.wording import count

if TYPE_CHECKING:
    import pandas as pd

# A sum this small beside its own terms is rounding error.
_CANCELLED = 1e-10
# How many of the peak's own widths a kernel may span before the Taylor expansion is in doubt.
_WIDE = 2.0

VANISHING_BIAS = (
    "The leading bias term vanishes here, as it does for a density that is symmetric about its "
    "mode. The AMSE formula then only falls as the bandwidth grows, so there is no finite "
    "optimal bandwidth."
)
NO_OPTIMUM = f"{VANISHING_BIAS} Give a bandwidth, or use another density or order."


@dataclass(frozen=True, eq=False)
class AsymptoticError:
    """The normal law of an estimate's error in large samples, as `asymptotic_error` returns it.

    Attributes
    ----------
    bandwidth : float or ndarray
        The bandwidth that was given, or else the optimal one.
    bias : ndarray, shape (d,)
        The mean of the estimate minus the truth.
    covariance : ndarray, shape (d, d)
        The estimate's covariance.
    squared_bias, variance, amse : float
        The bias's squared length, the covariance's trace, and their sum: the asymptotic mean
        squared error.
    notes : tuple of Note
        Reasons why the real error may be different.

    Notes
    -----
    At the optimal bandwidth, the variance is 2q / (d + 2) times the squared bias, for a kernel
    of order q.

    Examples
    --------
    >>> import modalcore as mc
    >>> f = mc.NormalMixture([0.5, 0.5], [0, 1], [1, 2])
    >>> error = mc.asymptotic_error(f, mc.kernel(), n=1000)
    >>> round(error.variance / error.squared_bias, 4)
    1.3333
    >>> error.to_frame().round(4)  # doctest: +NORMALIZE_WHITESPACE
                  bias  variance    amse
    coordinate
    1           0.0534    0.0038  0.0067
    """

    bandwidth: float | Floats
    bias: Floats
    covariance: Floats
    notes: tuple[Note, ...] = ()

    def __repr__(self) -> str:
        parts = f"squared_bias={self.squared_bias:.4g}, variance={self.variance:.4g}"
        return f"<AsymptoticError amse={self.amse:.4g}, {parts}, {count(len(self.notes), 'note')}>"

    @property
    def squared_bias(self) -> float:
        """The sum of the coordinates' squared biases."""
        return float(self.bias @ self.bias)

    @property
    def variance(self) -> float:
        """The sum of the coordinates' variances."""
        return float(np.trace(self.covariance))

    @property
    def amse(self) -> float:
        """The asymptotic mean squared error."""
        return self.squared_bias + self.variance

    def to_frame(self) -> "pd.DataFrame":
        """The error of each coordinate, as a table.

        Returns
        -------
        pandas.DataFrame
            One row a coordinate, numbered from 1, with its `bias`, `variance` and `amse`.
        """
        import pandas as pd

        variances = np.diag(self.covariance)
        columns = {"bias": self.bias, "variance": variances, "amse": self.bias**2 + variances}
        return pd.DataFrame(columns, pd.RangeIndex(1, len(self.bias) + 1, name="coordinate"))


@dataclass(frozen=True, eq=False)
class ErrorLaw:
    """An error with bias h^order · `bias` and covariance e^log_scale · `covariance` / (n h^(d+2)).

    `d` is the kernel's dimension, which in regression is not the length of `bias`. `log_scale`
    carries a factor that would overflow in many dimensions.
    """

    bias: Floats
    covariance: Floats
    d: int
    order: int
    log_scale: float = 0.0

    @property
    def bias_vanishes(self) -> bool:
        return not self.bias.any()

    def optimal_bandwidth(self, n: float) -> float:
        """((d + 2) T / (2 q n ‖A b‖²))^(1/(d+2q+2)), where T = tr(A V A)."""
        if self.bias_vanishes:
            raise InputError(NO_OPTIMUM)
        log_balance = math.log((self.d + 2) / (2 * self.order * _checked_size(n)))
        log_ratio = log_balance + self._log_variance - 2 * math.log(math.hypot(*self.bias))
        return math.exp(log_ratio / (self.d + 2 * self.order + 2))

    @property
    def log_amse_factor(self) -> float:
        """log of the least AMSE, but for a factor that depends only on n, d and the order."""
        log_bias = log_abs(math.hypot(*self.bias))
        return log_amse_factor(log_bias, self._log_variance, self.d, self.order)

    @property
    def _log_variance(self) -> float:
        return self.log_scale + math.log(np.trace(self.covariance))

    def at(self, n: float, h: float | None = None) -> AsymptoticError:
        """The error at sample size n and bandwidth h, by default the optimal one."""
        h = self.optimal_bandwidth(n) if h is None else h
        log_factor = self.log_scale - math.log(_checked_size(n)) - (self.d + 2) * math.log(h)
        with np.errstate(over="ignore", invalid="ignore"):
            bias = np.float64(h) ** self.order * self.bias
            covariance = np.exp(log_factor) * self.covariance
            if not np.isfinite(bias @ bias + np.trace(covariance)):
                raise InputError(
                    "At this bandwidth the error is too large for floating point. "
                    "Use a bandwidth nearer to the density's own width."
                )
        text = f"{VANISHING_BIAS} The true bias is of a higher order, and is left out."
        notes = (Note(text, "vanishing-bias"),) if self.bias_vanishes else ()
        return AsymptoticError(h, bias, covariance, notes)


def error_law(
    density: KnownDensity,
    kernel: Kernel,
    shape: ArrayLike = 1.0,
    point: ArrayLike | None = None,
) -> ErrorLaw:
    """The law at the bandwidths h · `shape`, at the mode or at another critical `point`.

    For a matrix H the bias operator is (∇ᵀHHᵀ∇)^(q/2) if the kernel is radial, and the sum of
    (H_j · ∇)^q over H's columns if it is a product. V becomes V (HHᵀ)⁻¹ / |det H|.
    """
    _check_pair(density, kernel)
    d, q = kernel.d, kernel.order
    matrix = bandwidth_matrix(shape, d)
    at = density.mode if point is None else as_floats(point, "The point").reshape(d)
    hessian = density.relative_hessian(at)
    inverse_hessian = np.linalg.inv(hessian)
    groups = np.split(matrix, d, axis=1) if kernel.form == "product" else [matrix]
    with np.errstate(over="ignore", invalid="ignore"):  # `ErrorLaw.at` reports an overflow.
        terms = np.vstack([density.relative_bias_terms(at, group, q) for group in groups])
        b = terms.sum(axis=0)
        units = np.sqrt(np.abs(np.diag(hessian)))
        b[np.abs(b) < _CANCELLED * units * np.max(np.abs(terms).sum(axis=0) / units)] = 0.0
        bias = -kernel.leading_moment / math.factorial(q) * inverse_hessian @ b
        spread = np.linalg.solve(matrix, inverse_hessian)
        covariance = spread.T @ spread
    log_scale = (
        kernel.log_gradient_roughness - density.log_pdf(at[None])[0] - np.linalg.slogdet(matrix)[1]
    )
    return ErrorLaw(bias, covariance, d, q, float(log_scale))


def asymptotic_error(
    density: KnownDensity, kernel: Kernel, n: float, bandwidth: ArrayLike | None = None
) -> AsymptoticError:
    """The kernel mode's asymptotic bias, covariance and mean squared error.

    Only leading terms are kept, so in a small sample the true error can be far off.

    Parameters
    ----------
    density : NormalMixture
        The true density. One from `modalcore.theory.catalogue.known_density` serves too.
    kernel : Kernel
        A kernel of the density's dimension.
    n : float
        The sample size, 1 or more.
    bandwidth : float or array_like, optional
        A number h, one h for each column, or a matrix H for the kernel K(H⁻¹u) / |det H|. By
        default it is the number that makes the mean squared error least.

    Returns
    -------
    AsymptoticError
        The bandwidth, the bias and the covariance, with notes on where they may mislead.

    Raises
    ------
    InputError
        If the Hessian at the mode is singular, or if no bandwidth is given and none is optimal
        because the leading bias vanishes, as it does for a symmetric density.

    Notes
    -----
    For a kernel of order q, the bias is −h^q A b and the covariance A V A / (n h^(d+2)) [1]_.
    Here A is the inverse Hessian of f at the mode, b = Σ_(|i|=q) ∇∂^i f ∫x^i K / i!, and
    V = f ∫∇K ∇Kᵀ.

    References
    ----------
    .. [1] R. Yamasaki and T. Tanaka, "Optimal Kernel for Kernel-Based Modal Statistical Methods".

    Examples
    --------
    >>> import modalcore as mc
    >>> f = mc.NormalMixture([0.5, 0.5], [0, 1], [1, 2])
    >>> error = mc.asymptotic_error(f, mc.kernel("biweight"), n=102_400)
    >>> round(error.bandwidth, 4), round(error.amse, 6)
    (0.7821, 0.000473)
    """
    error = error_at(partial(error_law, density, kernel), n, bandwidth)
    return replace(error, notes=error.notes + _caveats(density, kernel, error))


def error_at(
    law_of_shape: Callable[[ArrayLike], ErrorLaw], n: float, bandwidth: ArrayLike | None
) -> AsymptoticError:
    """The error at a bandwidth written in any of the three ways, or at the optimal number."""
    if bandwidth is None:
        return law_of_shape(1.0).at(n)
    error = law_of_shape(bandwidth).at(n, 1.0)
    given = as_floats(bandwidth, "The bandwidth")
    return replace(error, bandwidth=given.copy() if given.ndim else float(given))


def _checked_size(n: float) -> float:
    if isinstance(n, bool) or not isinstance(n, numbers.Real) or not 1 <= n < math.inf:
        raise InputError(f"The sample size n must be a finite number, 1 or more, not {n!r}.")
    return float(n)


def _check_pair(density: KnownDensity, kernel: Kernel) -> None:
    if not isinstance(density, KnownDensity):
        raise InputError("The first argument must be a known density, such as a NormalMixture.")
    if not isinstance(kernel, Kernel):
        raise InputError(
            f"The second argument must be a kernel, such as kernel('biweight', d={density.d})."
        )
    if kernel.d != density.d:
        raise InputError(
            f"The density has {density.d} dimensions but the kernel has {kernel.d}. "
            f"Make the kernel with d={density.d}."
        )


def _caveats(density: KnownDensity, kernel: Kernel, error: AsymptoticError) -> tuple[Note, ...]:
    """Reasons why the leading terms may not describe the real error."""
    notes = []
    heights = density.log_pdf(density.modes[:2])
    if len(heights) > 1 and heights[0] - heights[1] < 1e-9:
        text = (
            "The density has more than one highest peak. This is the error around one of them, "
            "and leaves out the chance that the estimate lands on another."
        )
        notes.append(Note(text, "rival-peaks"))
    curvature = -density.relative_hessian(density.mode)
    spread = kernel.standard_deviation * bandwidth_matrix(error.bandwidth, kernel.d)
    if np.linalg.eigvalsh(spread.T @ curvature @ spread)[-1] > _WIDE**2:
        text = (
            "The kernel is much wider than the density's peak. The formula assumes the opposite, "
            "so the real error may be quite different."
        )
        notes.append(Note(text, "large-bandwidth"))
    elif np.sum(curvature * error.covariance) > kernel.d:
        text = (
            "The predicted scatter is wider than the density's peak, so this sample size is too "
            "small for the formula to hold at this bandwidth."
        )
        notes.append(Note(text, "few-rows"))
    return tuple(notes)
