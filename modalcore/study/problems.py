"""What a study needs of an estimator: samples with a known truth, a fit, its loss, its theory."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import partial
from typing import Any, ClassVar, NamedTuple

import numpy as np

from modalcore.arrays import Floats
from modalcore.errors import InputError
from modalcore.methods.bandwidth.rules import RULES
from modalcore.methods.data.sample import prepare
from modalcore.methods.mode.estimate import estimate_mode, in_sample_mode
from modalcore.methods.regression.fit import modal_regression
from modalcore.theory.densities.known import KnownDensity
from modalcore.theory.kernels.families import Kernel
from modalcore.theory.optimality.asymptotics import (
    VANISHING_BIAS,
    AsymptoticError,
    asymptotic_error,
)
from modalcore.theory.regression import RegressionDesign, regression_error

ORACLE = "oracle"


class Prediction(NamedTuple):
    """The theory's mean loss, and the normal law of the estimate minus the truth."""

    bandwidth: float | Floats
    loss: float
    bias: Floats
    covariance: Floats
    notes: tuple[str, ...] = ()


class Problem(ABC):
    """An estimator on one density.

    A fit is stored as one row of numbers: the d bandwidths, the estimate minus the truth for each
    of `coordinates`, and then `scores` more numbers of the estimator's own.
    """

    title: ClassVar[str]
    rules: ClassVar[dict[str, str]] = RULES
    scores: ClassVar[int] = 0
    loss_name: ClassVar[str] = "mse"
    theory_name: ClassVar[str] = "amse"

    def __init__(self, density: KnownDensity) -> None:
        self.density = density
        self.d = density.d
        self._oracles: dict[tuple[Kernel, int], float | Floats] = {}

    @property
    @abstractmethod
    def truth(self) -> Floats:
        """What is estimated, as a flat array."""

    @property
    @abstractmethod
    def coordinates(self) -> list[str]:
        """The name of each entry of `truth`."""

    @abstractmethod
    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        """The asymptotic error at a bandwidth, or at the best one if that is None."""

    @abstractmethod
    def _estimate(self, data: Any, **options: Any) -> Any:
        """The estimator's result, which has a `bandwidth`."""

    @abstractmethod
    def _judge(self, estimate: Any) -> Floats:
        """The deviations from the truth, and then the scores."""

    @property
    def has_theory(self) -> bool:
        return True

    @property
    def width(self) -> int:
        return self.d + len(self.truth) + self.scores

    def check_rule(self, rule: str) -> None:
        offered = [ORACLE] * self.has_theory + list(self.rules)
        if rule not in offered:
            raise InputError(
                f"{self.title} has no bandwidth rule {rule!r} at d = {self.d}. "
                f"Choose from {', '.join(offered)}."
            )

    def oracle(self, kernel: Kernel, n: int) -> float | Floats:
        if (kernel, n) not in self._oracles:
            try:
                self._oracles[kernel, n] = self.predict(kernel, n, None).bandwidth
            except InputError as error:
                if VANISHING_BIAS not in str(error):
                    raise
                raise InputError(
                    f"This density has no oracle bandwidth. {VANISHING_BIAS} "
                    "Choose the automatic rule, or a skewed density."
                ) from error
        return self._oracles[kernel, n]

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
        return np.concatenate([result.bandwidth, self._judge(result)])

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

    def notes(self, kernels: Sequence[Kernel]) -> list[str]:
        """What a reader of the results should know."""
        return []

    def doubts(self, fits: Floats) -> list[str]:
        """What a reader of one cell should know, given its fits."""
        return []


def _squared(error: AsymptoticError) -> Prediction:
    return Prediction(error.bandwidth, error.amse, error.bias, error.covariance, error.notes)


class KernelMode(Problem):
    title = "The kernel mode"

    @property
    def truth(self) -> Floats:
        return self.density.mode

    @property
    def coordinates(self) -> list[str]:
        return ["mode"] if self.d == 1 else [f"mode, x{j + 1}" for j in range(self.d)]

    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        return _squared(asymptotic_error(self.density, kernel, n, bandwidth))

    def _estimate(self, data: Any, **options: Any) -> Any:
        # The proof costs about ten times as much, and leaves the mean error all but unchanged.
        return estimate_mode(data, certify=False, **options)

    def _judge(self, estimate: Any) -> Floats:
        return estimate.location - self.truth


class InSampleMode(KernelMode):
    title = "The in-sample mode"

    def notes(self, kernels: Sequence[Kernel]) -> list[str]:
        return [
            f"At d = {self.d} and order {q} the condition (d − 2) q < d + 2 fails, so the "
            "in-sample mode need not follow the AMSE, which is the kernel mode's."
            for q in sorted({kernel.order for kernel in kernels})
            if (self.d - 2) * q >= self.d + 2
        ]

    def _estimate(self, data: Any, **options: Any) -> Any:
        return in_sample_mode(data, **options)


class Regression(Problem):
    """The density is that of the errors around the line, and d is the number of responses."""

    title = "Modal regression"
    rules: ClassVar[dict[str, str]] = {"auto": "Aimed at the coefficients"}

    def __init__(self, density: KnownDensity) -> None:
        super().__init__(density)
        self._model = RegressionDesign(density)

    @property
    def truth(self) -> Floats:
        return self._model.parameters.ravel()

    @property
    def coordinates(self) -> list[str]:
        responses = [""] if self.d == 1 else [f" of y{j + 1}" for j in range(self.d)]
        return [part + response for response in responses for part in ("intercept", "slope")]

    def predict(self, kernel: Kernel, n: int, bandwidth: float | Floats | None) -> Prediction:
        error = regression_error(self._model, kernel, n, bandwidth)
        # What spoils the formula for the errors' own mode spoils it for the line too.
        doubts = asymptotic_error(self.density, kernel, n, error.bandwidth).notes
        return _squared(error)._replace(notes=doubts)

    def draw(self, n: int, rng: np.random.Generator) -> Any:
        return self._model.sample(n, rng)

    def _estimate(self, data: Any, **options: Any) -> Any:
        return modal_regression(*data, **options)

    def _judge(self, estimate: Any) -> Floats:
        return estimate.parameters.ravel() - self.truth
