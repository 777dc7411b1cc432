"""Mixtures of normal densities: exact derivatives of any order, and the global mode."""

import itertools
import math
from collections.abc import Sequence

import numpy as np
import scipy
from numpy.typing import ArrayLike

from modalcore.arrays import Floats, as_floats, as_points
from modalcore.errors import InputError
from modalcore.lazy import cached_property
from modalcore.theory.densities.known import KnownDensity, read_only
from modalcore.theory.kernels.families import checked_dimension, multi_index
from modalcore.wording import count

_MAX_CLIMB_STEPS = 500
_BATCH_ENTRIES = 2_000_000
_NUMBERS_IN_REPR = 14
# A Hessian whose eigenvalue, relative to the components' precision, is below this is flat.
_FLAT = 1e-7


class NormalMixture(KnownDensity):
    """A mixture of normal densities, Σ w_c N(mean_c, covariance_c), whose mode is known.

    Parameters
    ----------
    weights : array_like, shape (c,)
        One for each component, 0 or more. They are scaled to sum to 1.
    means : array_like, shape (c, d)
        One row a component. A flat list serves when d = 1.
    covariances : array_like, shape (c, d, d)
        Symmetric and positive definite. A flat list of variances serves when d = 1.

    Attributes
    ----------
    weights, means, covariances : ndarray
        Read-only, in the full shapes above.
    d : int
        The dimension.
    mode : ndarray, shape (d,)
        The global maximum.
    modes : ndarray, shape (k, d)
        The local maxima, highest first.
    valleys : ndarray, shape (k − 1,)
        The local minima between the modes, ascending. For d = 1 only.

    Notes
    -----
    Derivatives of every order are exact. The modes are found by climbing from across the set of
    precision-weighted averages of the means, which holds every critical point. That finds a mode
    far from every mean, but it is a search and not a proof.

    Examples
    --------
    >>> import modalcore as mc
    >>> f = mc.NormalMixture([0.5, 0.5], [0, 1], [1, 2])
    >>> f
    NormalMixture([0.5, 0.5], [[0.0], [1.0]], [[[1.0]], [[2.0]]])
    >>> f.mode.round(4).tolist(), f.pdf(f.mode).round(4).tolist()
    ([0.2395], [0.3159])
    >>> f.sample(100, rng=0).shape
    (100, 1)
    """

    def __init__(self, weights: ArrayLike, means: ArrayLike, covariances: ArrayLike) -> None:
        self.weights, self.means, self.covariances = map(
            read_only, _checked(weights, means, covariances)
        )
        self.d = self.means.shape[1]
        self._roots = np.stack([_cholesky(c, i) for i, c in enumerate(self.covariances)])
        self._whiteners = np.linalg.inv(self._roots)
        self._precisions = self._whiteners.mT @ self._whiteners
        log_volumes = np.log(np.diagonal(self._roots, axis1=1, axis2=2)).sum(axis=1)
        with np.errstate(divide="ignore"):
            self._log_peaks = np.log(self.weights) - log_volumes - self.d / 2 * np.log(2 * np.pi)

    def __repr__(self) -> str:
        parts = (self.weights, self.means, self.covariances)
        if sum(part.size for part in parts) > _NUMBERS_IN_REPR:
            return f"<NormalMixture of {count(len(self.weights), 'component')}, d={self.d}>"
        return f"NormalMixture({', '.join(str(part.tolist()) for part in parts)})"

    @cached_property
    def modes(self) -> Floats:
        """The local maxima, highest first.

        The highest can lie far from every mean, as where two thin components cross. But every
        critical point is the precision-weighted average of the means for some set of shares,
        so the climbs start from shares that cover all such sets.
        """
        shares = self._starting_shares()
        batches = math.ceil(len(shares) * self.d * (self.d + len(self.weights)) / _BATCH_ENTRIES)
        ends = np.concatenate(
            [self._climb(part) for part in np.array_split(shares, min(batches, len(shares)))]
        )
        # Rounding makes the choice among equally high modes the same on every machine.
        ends = ends[np.argsort(-self.log_pdf(ends).round(12), kind="stable")]
        slopes = np.abs(self._log_gradient(ends)).max(axis=1)
        modes = []
        while len(ends):
            _, hessian, precision = self._local(ends[:1])
            offsets = ends - ends[0]
            same = np.sum(offsets @ precision[0] * offsets, axis=1) < 1e-6
            if scipy.linalg.eigvalsh(hessian[0], precision[0]).max() < _FLAT:
                # On a flat top the heights agree to the last digit long before the slopes do.
                modes.append(ends[same][slopes[same].argmin()])
            ends, slopes = ends[~same], slopes[~same]
        return read_only(np.array(modes))

    def log_pdf(self, points: ArrayLike) -> Floats:
        """The logarithm of the density, which stays finite far into the tails.

        Parameters
        ----------
        points : array_like, shape (m, d)
            One row a point. Shape (m,) serves when d = 1.

        Returns
        -------
        ndarray, shape (m,)
            log f at each point.
        """
        with np.errstate(invalid="ignore"):  # A missing coordinate gives NaN.
            return np.logaddexp.reduce(self._components(as_points(points, self.d))[0], axis=0)

    def gradient(self, points: ArrayLike) -> Floats:
        """The density's gradient.

        Parameters
        ----------
        points : array_like, shape (m, d)
            One row a point. Shape (m,) serves when d = 1.

        Returns
        -------
        ndarray, shape (m, d)
            ∇f at each point.
        """
        logs, scores = self._components(as_points(points, self.d))
        return np.einsum("cm,cmd->md", np.exp(logs), scores)

    def derivative(self, index: int | Sequence[int], points: ArrayLike) -> Floats:
        """A partial derivative of the density, of any order.

        Parameters
        ----------
        index : int or sequence of int
            How often to differentiate in each coordinate. A bare number serves when d = 1.
        points : array_like, shape (m, d)
            One row a point. Shape (m,) serves when d = 1.

        Returns
        -------
        ndarray, shape (m,)
            ∂^index f at each point.

        Notes
        -----
        It follows Hermite's recurrence H(i + e_j) = s_j H(i) − Σ_k P_jk i_k H(i − e_k), where
        H(i) = ∂^i φ / φ for a component φ with precision P and score s = ∇ log φ.
        """
        orders = np.array(multi_index(index, self.d))
        axes = np.flatnonzero(orders)
        logs, scores = self._components(as_points(points, self.d))
        heights = np.exp(logs)
        scores = np.where(heights[..., None] > 0, scores, 0.0)
        table: dict[tuple[int, ...], Floats] = {}
        for at in np.ndindex(*(orders[axes] + 1)):
            if not any(at):
                table[at] = heights
                continue
            j = int(np.flatnonzero(at)[0])
            below = _lowered(at, j)
            table[at] = scores[..., axes[j]] * table[below]
            for k in np.flatnonzero(below):
                coupling = self._precisions[:, axes[j], axes[k], None]
                table[at] -= coupling * below[k] * table[_lowered(below, int(k))]
        return table[tuple(orders[axes].tolist())].sum(axis=0)

    def relative_hessian(self, point: Floats) -> Floats:
        """The Hessian of the density, divided by the density.

        Parameters
        ----------
        point : ndarray, shape (d,)
            A critical point, such as the mode.

        Returns
        -------
        ndarray, shape (d, d)
            ∇∇ᵀf / f. If that is singular, an `InputError` is raised.
        """
        gradient, log_hessian, precision = self._local(point[None])
        hessian = log_hessian[0] + np.outer(gradient, gradient)
        if np.abs(scipy.linalg.eigvalsh(hessian, precision[0])).min() < _FLAT:
            raise InputError(
                "The density is flat at this point (its Hessian is singular), so the usual "
                "error formula does not apply. Move the components closer or further apart."
            )
        return hessian

    def relative_bias_terms(self, point: Floats, directions: Floats, order: int) -> Floats:
        """The terms of the kernel mode's leading bias, one row a component.

        Parameters
        ----------
        point : ndarray, shape (d,)
            Where the derivatives are taken.
        directions : ndarray, shape (d, k)
            The columns l_j of a bandwidth matrix, or some of them.
        order : int
            The kernel's order, 2m.

        Returns
        -------
        ndarray, shape (c, d)
            Rows that sum to ∇ (Σ_j (l_j · ∇)²)^m f / f.

        Notes
        -----
        By the heat equation, exp(t ∇ᵀQ∇ / 2) N(μ, Σ) = N(μ, Σ + tQ). The operator's m-th power
        is 2^m m! times the coefficient of t^m, which costs one singular value decomposition in
        place of a sum over all derivatives of that order.
        """
        m = order // 2
        shares = scipy.special.softmax(self._components(point[None])[0][:, 0])
        terms = np.zeros_like(self.means)
        for c, whitener in enumerate(self._whiteners):
            z = whitener @ (point - self.means[c])
            axes, stretches, _ = np.linalg.svd(whitener @ directions, full_matrices=False)
            y = axes.T @ z
            powers = (-(stretches**2)) ** np.arange(m + 1)[:, None]
            log_series = [powers[k] @ (1 / k - y**2) / 2 for k in range(1, m + 1)]
            series = _exponential_series(log_series)
            pull = series[m] * z + axes @ (y * (series[:m][::-1] @ powers[1:]))
            terms[c] = -shares[c] * whitener.T @ pull
        return 2**m * math.factorial(m) * terms

    def _draw(self, n: int, rng: np.random.Generator) -> Floats:
        labels = rng.choice(len(self.weights), size=n, p=self.weights)
        draws = rng.standard_normal((n, self.d))
        for c, (mean, root) in enumerate(zip(self.means, self._roots, strict=True)):
            rows = labels == c
            draws[rows] = mean + draws[rows] @ root.T
        return draws

    def _log_gradient(self, points: Floats) -> Floats:
        logs, scores = self._components(as_points(points, self.d))
        return np.einsum("cm,cmd->md", scipy.special.softmax(logs, axis=0), scores)

    def _components(self, x: Floats) -> tuple[Floats, Floats]:
        """Each component's weighted log density (c, m) and its gradient (c, m, d)."""
        z = (np.clip(x, -1e100, 1e100) - self.means[:, None]) @ self._whiteners.mT
        return self._log_peaks[:, None] - np.einsum("cmd,cmd->cm", z, z) / 2, -z @ self._whiteners

    def _local(self, x: Floats) -> tuple[Floats, Floats, Floats]:
        """The gradient and Hessian of log f, and the components' mean precision."""
        logs, scores = self._components(x)
        shares = scipy.special.softmax(logs, axis=0)
        gradient = np.einsum("cm,cmd->md", shares, scores)
        precision = np.tensordot(shares.T, self._precisions, 1)
        spread = (np.sqrt(shares)[..., None] * (scores - gradient)).swapaxes(0, 1)
        return gradient, spread.mT @ spread - precision, precision

    def _starting_shares(self) -> Floats:
        """Small groups in equal shares, each component alone, then uneven shares at random."""
        c = len(self.weights)
        alone = np.eye(c)
        sizes = range(2, min(c, self.d + 1) + 1)
        groups = (group for size in sizes for group in itertools.combinations(range(c), size))
        budget = max(3, min(2000, 10**8 // self.d**3))
        equal = [alone[list(group)].mean(axis=0) for group in itertools.islice(groups, budget)]
        uneven = np.random.default_rng(0).dirichlet(np.full(c, 1 / c), min(budget, 24 * (c - 1)))
        return np.vstack([*equal, alone, uneven])

    def _climb(self, shares: Floats) -> Floats:
        """Where climbs end that start from these shares (m, c).

        The EM step, by the mean precision, never descends. Newton's step replaces it wherever
        it is short and ends no lower, which brings the last digits quickly.
        """
        anchors = self.means[shares.argmax(axis=1)]
        pull = np.einsum("mc,cmd->md", shares, self._components(anchors)[1])
        x = anchors + _solve(np.tensordot(shares, self._precisions, 1), pull)
        active = np.arange(len(x))
        for _ in range(_MAX_CLIMB_STEPS):
            here = x[active]
            gradient, hessian, precision = self._local(here)
            safe = _solve(precision, gradient)
            newton = _solve(1e-12 * precision - hessian, gradient)
            # Near a saddle Newton's step points downhill, and its reverse is the way out.
            newton[np.sum(newton * gradient, axis=1) < 0] *= -1
            newton /= np.maximum(1, 4 * _lengths(newton, precision))[:, None]
            better = self.log_pdf(here + newton) >= self.log_pdf(here + safe) - 1e-13
            x[active] = here + np.where(better[:, None], newton, safe)
            active = active[_lengths(x[active] - here, precision) > 1e-10]
            if not len(active):
                break
        return x


def _checked(
    weights: ArrayLike, means: ArrayLike, covariances: ArrayLike
) -> tuple[Floats, Floats, Floats]:
    w = np.atleast_1d(as_floats(weights, "Weights"))
    mu, sigma = as_floats(means, "Means"), as_floats(covariances, "Covariances")
    shapes = f"{w.shape}, {mu.shape} and {sigma.shape}"
    if mu.ndim < 2:
        mu = mu.reshape(-1, 1)
    if mu.shape[1] == 1 and sigma.size == len(mu):
        sigma = sigma.reshape(-1, 1, 1)
    d = mu.shape[1]
    if w.ndim != 1 or mu.shape != (len(w), d) or sigma.shape != (len(w), d, d):
        raise InputError(
            "For c components in d dimensions, the weights, means and covariances need shapes "
            f"(c,), (c, d) and (c, d, d), but have {shapes}."
        )
    checked_dimension(d)
    if not all(np.isfinite(part).all() for part in (w, mu, sigma)):
        raise InputError("A weight, mean or covariance is missing or infinite. Fill it in.")
    if (w < 0).any() or not w.any():
        raise InputError("Weights must be 0 or more, and at least one must be above 0.")
    return w / w.sum(), mu, sigma


def _cholesky(covariance: Floats, component: int) -> Floats:
    subject = f"The covariance of component {component + 1}"
    spreads = np.sqrt(np.abs(np.diag(covariance)))
    if (np.abs(covariance - covariance.T) > 1e-9 * np.outer(spreads, spreads)).any():
        raise InputError(f"{subject} is not symmetric. Make entry (i, j) equal entry (j, i).")
    try:
        root = np.asarray(np.linalg.cholesky(covariance), dtype=float)
    except np.linalg.LinAlgError:
        root = np.zeros_like(covariance)
    if (np.diag(root) <= 1e-7 * spreads).any():
        raise InputError(
            f"{subject} is not positive definite. Use variances above 0 and weaker correlations."
        )
    return root


def _exponential_series(log_series: list[float]) -> Floats:
    """The coefficients of exp(a₁ t + a₂ t² + …), as far as those of the exponent go."""
    series = [1.0]
    for k in range(1, len(log_series) + 1):
        series.append(sum(j * log_series[j - 1] * series[k - j] for j in range(1, k + 1)) / k)
    return np.array(series)


def _lowered(index: tuple[int, ...], axis: int) -> tuple[int, ...]:
    return (*index[:axis], index[axis] - 1, *index[axis + 1 :])


def _solve(matrices: Floats, vectors: Floats) -> Floats:
    return np.asarray(np.linalg.solve(matrices, vectors[..., None])[..., 0], dtype=float)


def _lengths(steps: Floats, precisions: Floats) -> Floats:
    return np.sqrt(np.abs(np.einsum("mi,mij,mj->m", steps, precisions, steps)))
