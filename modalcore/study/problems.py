"""What a study needs of an estimator: samples with a known truth, a fit, its loss, its theory."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cache, partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from modalcore import asymptotic_error, estimate_mode, in_sample_mode, modal_regression
from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.rules import RULES
from modalcore.methods.data.preparing import prepare
from modalcore.notes import Note
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import Kernel
from modalcore.theory.optimality import VANISHING_BIAS
from modalcore.theory.regression import RegressionDesign, regression_error

ORACLE = "oracle"


class Prediction(NamedTuple):
    """The theory's mean loss, and the normal law of the estimate minus the truth."""

    bandwidth: float | Floats
    loss: float
    bias: Floats
    covariance: Floats
    notes: tuple[Note, ...] = ()


class Problem(ABC):
    """An estimator on one density.

    `truth` is what is estimated, as a flat array, and `coordinates` names its entries. A fit is
    stored as one row of `width` numbers: the d bandwidths, the estimate minus the truth, and then
    `scores` more numbers of the estimator's own. `oracle(kernel, n)` is the theory's best
    bandwidth.
    """

    title: ClassVar[str]
    rules: ClassVar[dict[str, str]] = RULES
    scores: ClassVar[int] = 0
    loss_name: ClassVar[str] = "mse"
    theory_name: ClassVar[str] = "amse"
    has_theory = True

    def __init__(self, density: KnownDensity, truth: Floats, coordinates: list[str]) -> None:
        self.density, self.d = density, density.d
        self.truth, self.coordinates = truth, coordinates
        self.width = self.d + len(truth) + self.scores
        self.oracle = cache(self._best_bandwidth)

    @abstractmethod
    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        """The asymptotic error at a bandwidth, or at the best one if that is None."""

    @abstractmethod
    def _estimate(self, data: Any, **options: Any) -> Any:
        """The estimator's result, which has a `bandwidth`."""

    @abstractmethod
    def _compare_with_truth(self, estimate: Any) -> Floats:
        """The deviations from the truth, and then the scores."""

    def check_rule(self, rule: str) -> None:
        offered = [ORACLE, *self.rules] if self.has_theory else list(self.rules)
        if rule not in offered:
            raise InputError(
                f"{self.title} has no bandwidth rule {rule!r} at d = {self.d}. "
                f"Choose from {', '.join(offered)}."
            )

    def _best_bandwidth(self, kernel: Kernel, n: int) -> float | Floats:
        try:
            return self.predict(kernel, n, None).bandwidth
        except InputError as error:
            if VANISHING_BIAS not in str(error):
                raise
            raise InputError(
                f"This density has no oracle bandwidth. {VANISHING_BIAS} "
                "Choose the automatic rule, or a skewed density."
            ) from error

    def draw(self, n: int, rng: np.random.Generator) -> Any:
        return prepare(self.density.sample(n, rng))

    def fit(self, data: Any, kernel: Kernel, n: int, rule: str, multiple: float) -> Floats:
        """One stored row."""
        estimate = partial(
            self._estimate, data, kernel=kernel.family, order=kernel.order, form=kernel.form
        )
        if rule == ORACLE:
            result = estimate(bandwidth=multiple * self.oracle(kernel, n))
        else:
            result = estimate(bandwidth=rule)
            if multiple != 1:
                result = estimate(bandwidth=multiple * result.bandwidth)
        return np.concatenate([result.bandwidth, self._compare_with_truth(result)])

    def bandwidths(self, fits: Floats) -> Floats:
        return fits[..., : self.d]

    def deviations(self, fits: Floats) -> Floats:
        return fits[..., self.d : self.d + len(self.truth)]

    def losses(self, fits: Floats) -> Floats:
        return np.sum(self.deviations(fits) ** 2, axis=-1)

    def accepts(self, fits: Floats) -> bool:
        """Whether these rows could have come from `fit`."""
        sound = not (np.abs(fits) > 1e50).any() and np.isfinite(self.losses(fits)).all()
        return bool(sound and (self.bandwidths(fits) > 0).all())

    def extra_columns(self, fits: Floats) -> dict[str, float]:
        """More figures for the table, from one cell's (trials, width) fits."""
        return {}

    def notes(self, kernels: Sequence[Kernel]) -> list[Note]:
        """What a reader of the results should know."""
        return []

    def cell_notes(self, fits: Floats) -> list[Note]:
        """What a reader of one cell should know, given its fits."""
        return []


class ModeProblem(Problem):
    title = "The kernel mode"

    def __init__(self, density: KnownDensity) -> None:
        names = ["mode"] if density.d == 1 else [f"mode, x{j + 1}" for j in range(density.d)]
        super().__init__(density, density.mode, names)

    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        error = asymptotic_error(self.density, kernel, n, bandwidth)
        return Prediction(error.bandwidth, error.amse, error.bias, error.covariance, error.notes)

    def _estimate(self, data: Any, **options: Any) -> Any:
        # The proof costs about ten times as much, and leaves the mean error all but unchanged.
        return estimate_mode(data, certify=False, **options)

    def _compare_with_truth(self, estimate: Any) -> Floats:
        return estimate.location - self.truth


class InSampleProblem(ModeProblem):
    title = "The in-sample mode"

    def notes(self, kernels: Sequence[Kernel]) -> list[Note]:
        return [
            Note(
                f"At d = {self.d} and order {q} the condition (d − 2) q < d + 2 fails, so the "
                "in-sample mode need not follow the AMSE, which is the kernel mode's.",
                "theory-may-fail",
            )
            for q in sorted({kernel.order for kernel in kernels})
            if (self.d - 2) * q >= self.d + 2
        ]

    def _estimate(self, data: Any, **options: Any) -> Any:
        return in_sample_mode(data, **options)


class RegressionProblem(Problem):
    """The density is that of the errors around the line, and d is the number of responses."""

    title = "Modal regression"
    rules: ClassVar[dict[str, str]] = {"auto": "Aimed at the coefficients"}

    def __init__(self, density: KnownDensity) -> None:
        self._model = RegressionDesign(density)
        responses = [""] if density.d == 1 else [f" of y{j + 1}" for j in range(density.d)]
        names = [part + response for response in responses for part in ("intercept", "slope")]
        super().__init__(density, self._model.parameters.ravel(), names)

    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        error = regression_error(self._model, kernel, n, bandwidth)
        # What spoils the formula for the errors' own mode spoils it for the line too.
        notes = asymptotic_error(self.density, kernel, n, error.bandwidth).notes
        return Prediction(error.bandwidth, error.amse, error.bias, error.covariance, notes)

    def draw(self, n: int, rng: np.random.Generator) -> Any:
        return self._model.sample(n, rng)

    def _estimate(self, data: Any, **options: Any) -> Any:
        return modal_regression(*data, **options)

    def _compare_with_truth(self, estimate: Any) -> Floats:
        return estimate.parameters.ravel() - self.truth
