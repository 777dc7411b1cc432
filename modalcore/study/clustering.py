"""Clustering as a study's problem: the share of the density that lands in the wrong cluster."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
from scipy.optimize import linear_sum_assignment

from modalcore import mode_clusters
from modalcore.arrays import Floats, Ints
from modalcore.errors import InputError
from modalcore.lazy import cached_property
from modalcore.notes import Note
from modalcore.study.problems import Prediction, Problem
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.optimality.losses import clustering_error

_TEST_POINTS = 4000
_KNOTS = 20_001
_PROBES = 48
_FLOW_STEPS = 5000


class ClusteringProblem(Problem):
    """`mode_clusters` as a user gets it, merging included, against the true basins.

    The deviations are those of the valleys, which exist in one dimension only. The scores are the
    error rate and the number of clusters found.
    """

    title = "Clustering"
    rules: ClassVar[dict[str, str]] = {"auto": "Aimed at the clusters"}
    scores = 2
    loss_name = "error_rate"
    theory_name = "asymptotic_rate"

    def __init__(self, density: KnownDensity) -> None:
        if len(density.modes) < 2:
            raise InputError(
                "This density has one peak, so there is no border between clusters to misplace. "
                "Choose one with two peaks or more, such as two-groups."
            )
        self.has_theory = density.d == 1
        valleys = density.valleys if self.has_theory else np.empty(0)
        names = [f"valley {k + 1}" for k in range(len(valleys))]
        super().__init__(density, valleys, ["valley"] if len(names) == 1 else names)

    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        loss = clustering_error(self.density, kernel, n, bandwidth)
        return Prediction(loss.bandwidth, loss.value, loss.bias, np.diag(loss.variance))

    def losses(self, fits: Floats) -> Floats:
        return fits[..., -2]

    def extra_columns(self, fits: Floats) -> dict[str, float]:
        right = fits[:, -1] == len(self.density.modes)
        rates = self.losses(fits[right])
        return {
            "right_count_share": float(right.mean()),
            "error_rate_if_right": float(rates.mean()) if len(rates) else np.nan,
        }

    def notes(self, kernels: Sequence[Kernel]) -> list[Note]:
        notes = [
            Note(
                f"Mean shift stalls on the cusps of the {kernel.family.title()} kernel, so it "
                "clusters by quick shift, which the theory does not describe.",
                "theory-may-fail",
            )
            for kernel in kernels
            if kernel.has_cusp
        ]
        if not self.has_theory:
            text = (
                "The paper has no theory of the clustering error above one dimension, so only the "
                f"measured rate is given. It is counted on {_TEST_POINTS:,} fixed test points."
            )
            notes.append(Note(text, "study-scope"))
        return notes

    def cell_notes(self, fits: Floats) -> list[Note]:
        if not self.has_theory or self.extra_columns(fits)["right_count_share"] == 1:
            return []
        text = (
            "Some trials found too many or too few clusters. That counts in the measured rate, "
            "but the theory assumes that it never happens."
        )
        return [Note(text, "theory-may-fail")]

    def _estimate(self, data: Any, **options: Any) -> Any:
        return mode_clusters(data, **options)

    def _compare_with_truth(self, estimate: Any) -> Floats:
        if self.d > 1:
            points, basins = self._test_points
            masses = np.full(len(points), 1 / len(points))
            rate = error_rate(basins, estimate.predict(points), masses)
            return np.array([rate, len(estimate.modes)])

        knots, cdf = self._distribution
        probes = np.interp(np.linspace(1e-4, 1 - 1e-4, _PROBES), cdf, knots)
        borders, labels = find_borders(estimate.predict, np.union1d(probes, estimate.modes))
        # Between two cuts, neither the true label nor the estimated one changes.
        starts: Floats = np.r_[-np.inf, np.union1d(borders, self.truth)]
        rate = error_rate(
            np.searchsorted(self.truth, starts, "right"),
            labels[np.searchsorted(borders, starts, "right")],
            np.diff(np.interp(starts, knots, cdf), append=1.0),
        )
        return np.r_[self._valley_deviations(borders), rate, len(estimate.modes)]

    def _valley_deviations(self, borders: Floats) -> Floats:
        """To the nearest border between each valley's two peaks, or NaN if there is none."""
        peaks = np.sort(self.density.modes[:, 0])
        return np.array(
            [
                min(borders[(left < borders) & (borders < right)] - valley, key=abs, default=np.nan)
                for left, valley, right in zip(peaks, self.truth, peaks[1:], strict=False)
            ]
        )

    @cached_property
    def _distribution(self) -> tuple[Floats, Floats]:
        """Knots and the distribution function at them. Quantiles keep narrow peaks resolved."""
        draws = self.density.sample(_KNOTS, 0)[:, 0]
        margin = np.ptp(draws) / 4
        knots = np.union1d(draws, np.linspace(draws.min() - margin, draws.max() + margin, _KNOTS))
        masses = np.diff(knots) * self.density.pdf((knots[1:] + knots[:-1]) / 2)
        return knots, np.r_[0, np.cumsum(masses)] / masses.sum()

    @cached_property
    def _test_points(self) -> tuple[Floats, Ints]:
        points = self.density.sample(_TEST_POINTS, 0)
        return points, true_basins(self.density, points)


def error_rate(truth: Ints, labels: Ints, masses: Floats) -> float:
    """The mass that is misassigned under the best one-to-one naming of the clusters.

    A cluster too many or too few counts in full, and so does the label −1.
    """
    shared = np.zeros((truth.max() + 1, labels.max() + 2))
    np.add.at(shared, (truth, labels + 1), masses)
    rows, columns = linear_sum_assignment(shared[:, 1:], maximize=True)
    shared[rows, columns + 1] = 0
    return float(shared.sum())


def find_borders(label: Callable[[Floats], Ints], probes: Floats) -> tuple[Floats, Ints]:
    """Where `label` changes along a line, and the labels from left to right, one more of them.

    A stretch is missed only if it lies between two ascending `probes` of one label.
    """
    points, labels = probes, label(probes)
    for _ in range(3):
        changes = np.flatnonzero(np.diff(labels))
        if not len(changes):
            break
        inner = np.linspace(points[changes], points[changes + 1], 16)[1:-1].ravel()
        points, labels = np.r_[points, inner], np.r_[labels, label(inner)]
        order = np.argsort(points, kind="stable")
        points, labels = points[order], labels[order]
    changes = np.flatnonzero(np.diff(labels))
    return (points[changes] + points[changes + 1]) / 2, np.r_[labels[0], labels[changes + 1]]


def true_basins(density: KnownDensity, points: Floats) -> Ints:
    """The index of the mode that the gradient flow takes each point to.

    Steps are a twentieth of the narrowest peak's width, and halve where they would go downhill.
    """
    curvatures = [np.linalg.eigvalsh(-density.relative_hessian(m))[-1] for m in density.modes]
    longest = 0.05 / np.sqrt(max(curvatures))
    points, heights = points.copy(), density.log_pdf(points)
    steps = np.full(len(points), longest)
    for _ in range(_FLOW_STEPS):
        moving = np.flatnonzero(steps > longest / 1000)
        if not len(moving):
            break
        slopes = density.gradient(points[moving])
        lengths = np.linalg.norm(slopes, axis=1, keepdims=True) + np.finfo(float).tiny
        tried = points[moving] + steps[moving, None] * slopes / lengths
        reached = density.log_pdf(tried)
        uphill = reached > heights[moving]
        points[moving[uphill]], heights[moving[uphill]] = tried[uphill], reached[uphill]
        steps[moving] = np.where(
            uphill, np.minimum(1.2 * steps[moving], longest), steps[moving] / 2
        )
    return np.linalg.norm(points[:, None] - density.modes, axis=2).argmin(axis=1)
