"""What a study runs. A design is plain data: equal designs give equal results."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import lru_cache
from itertools import product
from numbers import Real
from typing import Any

from modalcore.arrays import MAX_COLUMNS
from modalcore.errors import InputError
from modalcore.study.clustering import ClusteringProblem
from modalcore.study.problems import InSampleProblem, ModeProblem, Problem, RegressionProblem
from modalcore.theory.catalogue import known_density
from modalcore.theory.densities import KnownDensity, NormalMixture
from modalcore.theory.kernels import FAMILIES, FORMS, HIERARCHIES, ORDERS, Kernel, kernel
from modalcore.theory.kernels.families import checked_whole, families_of_order

ESTIMATORS: dict[str, type[ModeProblem | RegressionProblem | ClusteringProblem]] = {
    "mode": ModeProblem,
    "in-sample-mode": InSampleProblem,
    "regression": RegressionProblem,
    "clusters": ClusteringProblem,
}
DIMENSIONS = range(1, MAX_COLUMNS + 1)
SIZES = range(10, 10_000_001)
TRIALS = range(2, 1_000_001)
SEEDS = range(2**53)
MULTIPLES = (0.05, 20.0)
MAX_CELLS = 2000

_MIXTURE_PARTS = ("weights", "means", "covariances")


@dataclass(frozen=True, kw_only=True)
class Design:
    """Every combination of a dimension, a kernel and a sample size is one cell.

    `density` is a name from the catalogue or a `NormalMixture`, which is kept as JSON text.
    `trials` is one number, or one for each size. The bandwidth is `multiple` times the choice of
    `rule`: "oracle", which is the theory's best for the true density, or a rule of the estimator.
    """

    estimator: str = "mode"
    density: str | NormalMixture = "paper"
    dimensions: Sequence[int] = (1,)
    families: Sequence[str] = HIERARCHIES
    orders: Sequence[int] = (2,)
    forms: Sequence[str] = ("radial",)
    sizes: Sequence[int] = (100, 400, 1600, 6400)
    trials: int | Sequence[int] = 200
    rule: str = "oracle"
    multiple: float = 1.0
    seed: int = 0

    def __post_init__(self) -> None:
        for name, value in self._in_standard_form().items():
            object.__setattr__(self, name, value)
        for d in self.dimensions:
            self.problem(d).check_rule(self.rule)
            if not self.kernels(d):
                raise InputError(
                    "These families have order 2 only. Add that order, or one of "
                    f"{', '.join(HIERARCHIES)}."
                )
        if self.sizes[0] <= self.dimensions[-1]:
            raise InputError(
                f"A sample of {self.sizes[0]} rows is too small for d = {self.dimensions[-1]}. "
                "Use sizes above the dimension."
            )
        if self.cells > MAX_CELLS:
            raise InputError(
                f"This study has {self.cells:,} cells, and the limit is {MAX_CELLS:,}. "
                "Split it, for example by dimension."
            )

    @property
    def plan(self) -> dict[int, int]:
        """The number of trials at each sample size."""
        return dict(zip(self.sizes, _several(self.trials), strict=True))

    @property
    def cells(self) -> int:
        return len(self.sizes) * self._kernel_count

    @property
    def total_trials(self) -> int:
        return len(self.dimensions) * sum(self.plan.values())

    @property
    def total_fits(self) -> int:
        return self._kernel_count * sum(self.plan.values())

    @property
    def total_rows(self) -> int:
        """The sample sizes of all the fits, added up."""
        return self._kernel_count * sum(n * trials for n, trials in self.plan.items())

    def problem(self, d: int) -> Problem:
        return _problem(self.estimator, self.density, d)

    def kernels(self, d: int) -> tuple[Kernel, ...]:
        """Those that exist, without products that equal a radial kernel."""
        return _kernels(d, self.orders, self.forms, self.families)

    def changed(self, **settings: Any) -> "Design":
        """A copy with other settings. A new size gets the fewest trials, unless they are given."""
        if "sizes" in settings:
            fewest = min(self.plan.values())
            sizes = _several(settings["sizes"])
            settings.setdefault("trials", [self.plan.get(n, fewest) for n in sizes])
        return replace(self, **settings)

    def differences(self, other: "Design") -> list[str]:
        """The names of the settings in which two designs differ."""
        names = [field.name for field in fields(self)]
        return [name for name in names if getattr(self, name) != getattr(other, name)]

    @property
    def _kernel_count(self) -> int:
        return sum(len(self.kernels(d)) for d in self.dimensions)

    def _in_standard_form(self) -> dict[str, Any]:
        """Checked settings, written one way, so that the same study is always the same design."""
        _choices([self.estimator], tuple(ESTIMATORS), "estimator")
        sizes = [checked_whole(n, SIZES, "A sample size") for n in _several(self.sizes)]
        trials = [checked_whole(k, TRIALS, "The number of trials") for k in _several(self.trials)]
        if len(trials) not in (1, len(sizes)) or not sizes or len(set(sizes)) < len(sizes):
            raise InputError(
                "Give one sample size or more, each once, and either one number of trials or "
                "one for each size."
            )
        plan = dict(sorted(zip(sizes, trials * (len(sizes) // len(trials)), strict=True)))
        if not isinstance(self.multiple, Real) or not MULTIPLES[0] <= self.multiple <= MULTIPLES[1]:
            raise InputError(
                f"The bandwidth's multiple must be from {MULTIPLES[0]:g} to {MULTIPLES[1]:g}, "
                f"not {self.multiple!r}."
            )
        return {
            "density": _density_text(self.density),
            "dimensions": _choices(self.dimensions, DIMENSIONS, "dimension"),
            "families": _choices(self.families, FAMILIES, "kernel family"),
            "orders": _choices(self.orders, ORDERS, "order"),
            "forms": _choices(self.forms, FORMS, "form"),
            "sizes": tuple(plan),
            "trials": tuple(plan.values()),
            "multiple": float(self.multiple),
            "seed": checked_whole(self.seed, SEEDS, "The seed"),
        }


def _several(values: Any) -> tuple[Any, ...]:
    one = isinstance(values, str) or not isinstance(values, Iterable)
    return (values,) if one else tuple(values)


def _choices(values: Any, allowed: Sequence[Any], what: str) -> tuple[Any, ...]:
    """The chosen ones among `allowed`, in its order."""
    chosen = _several(values)
    offer = f"Choose from {', '.join(map(str, allowed))}."
    if not chosen:
        raise InputError(f"A study needs at least one {what}. {offer}")
    for value in chosen:
        if value not in allowed:
            raise InputError(f"There is no {what} {value!r} for a study. {offer}")
    return tuple(value for value in allowed if value in chosen)


def _density_text(density: object) -> str:
    if isinstance(density, NormalMixture):
        return json.dumps({part: getattr(density, part).tolist() for part in _MIXTURE_PARTS})
    if not isinstance(density, str):
        raise InputError("A study's density must be a catalogue name or a NormalMixture.")
    return density.strip()


def _density_from_text(text: str, d: int) -> KnownDensity:
    if not text.startswith("{"):
        return known_density(text, d)
    try:
        parts = json.loads(text)
        arrays = [parts[part] for part in _MIXTURE_PARTS]
    except (ValueError, KeyError, RecursionError) as error:
        raise InputError(
            'Write a mixture as JSON: {"weights": [...], "means": [...], "covariances": [...]}.'
        ) from error
    mixture = NormalMixture(*arrays)
    if mixture.d != d:
        raise InputError(f"The mixture has d = {mixture.d}, so study that dimension, not d = {d}.")
    return mixture


@lru_cache(maxsize=64)
def _kernels(
    d: int, orders: Sequence[int], forms: Sequence[str], families: Sequence[str]
) -> tuple[Kernel, ...]:
    found = []
    for order, form, family in product(orders, forms, families):
        if family in families_of_order(order):
            radial = d == 1 or (family, order) == ("gaussian", 2)
            found.append(kernel(family, d, order, "radial" if radial else form))
    return tuple(dict.fromkeys(found))


@lru_cache(maxsize=64)
def _problem(estimator: str, density: str, d: int) -> Problem:
    return ESTIMATORS[estimator](_density_from_text(density, d))
