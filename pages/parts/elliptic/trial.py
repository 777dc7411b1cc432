"""One elliptic kernel over one known density: its error, in words and in pictures."""

import math
from dataclasses import dataclass

from modalcore.formatting import number
from modalcore.lazy import cached_property
from modalcore.present.blocks import Chart
from modalcore.present.theory.elliptic import error_figure, kernel_on_density_figure
from modalcore.theory import optimality
from modalcore.theory.densities import KnownDensity
from modalcore.theory.kernels import Kernel
from pages.common.controls.live import Frame
from pages.common.controls.theory import AMSE_MEANING


def described(shape: optimality.Shape) -> str:
    if shape.stretch < 1.005:
        return "a round kernel"
    return f"a stretch of {shape.stretch:.2f} at {shape.angle:.0f}°"


@dataclass(frozen=True)
class Trial:
    density: KnownDensity
    kernel: Kernel
    best: optimality.BestShape
    shape: optimality.Shape
    n: int
    optimal: bool
    """Whether to give each shape its best size, where there is one."""
    size: float = 0.4
    """Or else the kernel's standard deviation over the peak's."""

    @cached_property
    def law(self) -> optimality.ErrorLaw:
        return optimality.error_law(self.density, self.kernel, self.shape.matrix)

    @cached_property
    def round_law(self) -> optimality.ErrorLaw:
        return optimality.error_law(self.density, self.kernel)

    @property
    def has_best_size(self) -> bool:
        return self.optimal and not (self.law.bias_vanishes or self.round_law.bias_vanishes)

    @cached_property
    def error(self) -> optimality.AsymptoticError:
        matrix = self._bandwidth(self.law) * self.shape.matrix
        return optimality.asymptotic_error(self.density, self.kernel, self.n, matrix)

    def frame(self) -> Frame:
        h, error = self._bandwidth(self.law), self.error
        round_error = self.round_law.at(self.n, self._bandwidth(self.round_law))
        lines = optimality.cubic_term(self.density).lines
        outline = kernel_on_density_figure(self.density, self.kernel, h * self.shape.matrix, lines)
        scatter = error_figure(self.kernel, error, round_error)
        charts = [
            Chart(outline, "The kernel's outline over the density's contours"),
            Chart(scatter, "The estimate's bias and covariance ellipse"),
        ]
        parts = (
            f"{AMSE_MEANING} Here it is the squared bias, {number(error.squared_bias)}, plus the "
            f"variance, {number(error.variance)}, at bandwidth h = {number(h)}. The bias has "
            f"length {number(math.sqrt(error.squared_bias))}."
        )
        return Frame(charts, {"answer": self._answer(h, round_error.amse), "parts_text": parts})

    def _bandwidth(self, law: optimality.ErrorLaw) -> float:
        if self.has_best_size:
            return law.optimal_bandwidth(self.n)
        return self.size * optimality.peak_width(self.density) / self.kernel.standard_deviation

    def _answer(self, h: float, round_amse: float) -> str:
        subject, error, best = f"With {described(self.shape)}", self.error, self.best
        if self.law.bias_vanishes:
            return (
                f"{subject} the leading **bias is zero**, so the AMSE formula stops applying: it "
                f"would ask for an infinite bandwidth. At h = {number(h)} the variance is "
                f"{number(error.variance)}."
            )
        if best.cancels:
            advice = f"{described(best.shape).capitalize()} **cancels the bias**."
        elif best.at_limit:
            advice = f"The best shape within reach is {described(best.shape)}."
        else:
            advice = f"The best shape is **{described(best.shape)}**."
        return (
            f"{subject} the AMSE is **{number(error.amse)}**, {number(error.amse / round_amse)} "
            f"times a round kernel's. {advice}"
        )
