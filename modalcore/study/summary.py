"""From trials to a table with one row a cell."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import stdtr

import modalcore
from modalcore.arrays import Floats
from modalcore.notes import Note
from modalcore.study.design import Design
from modalcore.study.paper import beside_paper
from modalcore.study.problems import ORACLE, Prediction, Problem
from modalcore.study.results import Results
from modalcore.theory.kernels import HIERARCHIES, Kernel
from modalcore.theory.kernels import kernel as make_kernel
from modalcore.wording import count, listed

SIGNIFICANCE = 0.05

_MEASURED = ("se", "bias", "variance", "ratio", "ratio_se", "welch_p", "paired_p")
_DOMINANT_SHARE = 0.25  # One trial's share of a cell's whole loss.
_ENOUGH_TRIALS = 50


@dataclass(frozen=True, eq=False)
class Summary:
    """`table` has one row a cell, and NaN where a figure does not exist, or not yet.

    If several versions of modalcore ran the trials, the table names them in its column `versions`,
    and `mixed` is the note that says so.
    """

    table: pd.DataFrame
    notes: tuple[Note, ...]
    mixed: Note | None = None


def summarise(results: Results) -> Summary:
    """Each cell's mean loss and its parts, beside the theory's and, if it has one, the paper's.

    Kernels are compared among those of the same dimension, order and sample size.
    """
    design = results.design
    rows = [
        row
        for d in design.dimensions
        for order in design.orders
        for n in design.sizes
        for row in _rows(design, d, order, n, results.fits(d, n))
    ]
    counts = Counter(note for row in rows for note in row.pop("notes"))
    notes = [
        Note(f"In {cells} of {len(rows)} cells: {note}", note.code)
        for note, cells in counts.items()
    ]
    notes = [*dict.fromkeys([*_design_notes(design), *notes])]
    table = beside_paper(pd.DataFrame(rows), design)
    by_cell = {(d, n): results.versions(d, n) for d in design.dimensions for n in design.sizes}
    versions = sum(by_cell.values(), Counter[str]())
    if len(versions) > 1:
        named = [" ".join(sorted(by_cell[row["d"], row["n"]])) for row in rows]
        mixed = _mixed_note(versions)
        return Summary(table.assign(versions=named), (mixed, *notes), mixed)
    for other in set(versions) - {modalcore.__version__}:
        text = f"modalcore {other} ran these trials. This is {modalcore.__version__}."
        notes.append(Note(text, "other-version"))
    return Summary(table, tuple(notes))


def prediction(design: Design, kernel: Kernel, n: int, fits: Floats) -> Prediction | None:
    """The theory at a cell's bandwidth, which for a data-driven rule is its median choice."""
    problem = design.problem(kernel.d)
    if not problem.has_theory:
        return None
    if design.rule == ORACLE:
        return _at_oracle(problem, kernel, n, design.multiple)
    if not len(fits):
        return None
    return problem.predict(kernel, n, np.median(problem.bandwidths(fits), axis=0))


def welch_p(a: Floats, b: Floats) -> float:
    """Welch's two-sided p-value for equal means, from two samples of one size."""
    spreads = np.array([a.var(ddof=1), b.var(ddof=1)])
    if not spreads.any():
        return float(a[0] == b[0])
    freedom = (len(a) - 1) / np.sum((spreads / spreads.sum()) ** 2)
    return 2 * stdtr(freedom, -abs(a.mean() - b.mean()) / np.sqrt(spreads.sum() / len(a)))


@lru_cache(maxsize=4096)
def _at_oracle(problem: Problem, kernel: Kernel, n: int, multiple: float) -> Prediction:
    return problem.predict(kernel, n, multiple * problem.oracle(kernel, n))


def _rows(design: Design, d: int, order: int, n: int, fits: Floats) -> Iterator[dict[str, Any]]:
    """The rows of the kernels that compete with each other."""
    problem = design.problem(d)
    cells = {k: fits[:, i] for i, k in enumerate(design.kernels(d)) if k.order == order}
    losses = {k: problem.losses(cell) for k, cell in cells.items()}
    theories = {k: prediction(design, k, n, cell) for k, cell in cells.items()}
    expected = {k: theory.loss if theory else np.nan for k, theory in theories.items()}
    biweight = make_kernel("biweight", d, order)
    for kernel, cell in cells.items():
        theory, loss = theories[kernel], losses[kernel]
        row = {
            "d": d,
            "order": order,
            "family": kernel.family,
            "form": kernel.form,
            "n": n,
            "trials": len(cell),
            "bandwidth": np.nan,
            **dict.fromkeys([problem.loss_name, *_MEASURED], np.nan),
            problem.theory_name: expected[kernel],
            f"{problem.theory_name}_ratio": expected[kernel] / expected.get(biweight, np.nan),
        }
        notes = list(theory.notes) if theory else []
        if len(cell) > 1:
            best = min(losses.values(), key=np.mean)
            row |= {
                "bandwidth": np.median(np.exp(np.log(problem.bandwidths(cell)).mean(axis=1))),
                problem.loss_name: loss.mean(),
                "se": _standard_error(loss),
                **_bias_and_variance(problem.deviations(cell)),
                **(_ratio(loss, losses[biweight]) if biweight in losses else {}),
                "welch_p": welch_p(loss, best),
                # Against a constant, Welch's test is the one-sample t test.
                "paired_p": welch_p(loss - best, np.zeros(len(loss))),
                **problem.extra_columns(cell),
            }
            notes += problem.cell_notes(cell)
        if len(cell) >= _ENOUGH_TRIALS and loss.max() > _DOMINANT_SHARE * loss.sum():
            text = (
                "One wild trial makes over a quarter of the error, so the mean and its standard "
                "error are unsteady. More trials will settle them."
            )
            notes.append(Note(text, "wild-trial"))
        yield row | {"notes": notes}


def _standard_error(values: Floats) -> float:
    return float(values.std(ddof=1) / np.sqrt(len(values)))


def _bias_and_variance(deviations: Floats) -> dict[str, float]:
    """Scaled so that bias² + variance is the mean squared error. Above d = 1, bias is a length."""
    found = deviations[~np.isnan(deviations).any(axis=1)]
    if not found.size:
        return {}
    mean = found.mean(axis=0)
    bias = mean[0] if len(mean) == 1 else np.linalg.norm(mean)
    return {"bias": float(bias), "variance": float(found.var(axis=0).sum())}


def _ratio(loss: Floats, reference: Floats) -> dict[str, float]:
    """The ratio of means, with the delta method's standard error for paired trials."""
    if not reference.any():
        return {}
    ratio = loss.mean() / reference.mean()
    error = _standard_error(loss - ratio * reference) / reference.mean()
    return {"ratio": ratio, "ratio_se": error}


def _mixed_note(versions: Counter[str]) -> Note:
    shares = (f"{count(trials, 'trial')} from {name}" for name, trials in sorted(versions.items()))
    return Note(
        f"These results are mixed from several versions of modalcore: {listed(shares)}. An "
        "estimate can change between versions. For one version's figures, run the study in a new "
        "file.",
        "mixed-versions",
    )


def _design_notes(design: Design) -> Iterator[Note]:
    for d in design.dimensions:
        yield from design.problem(d).notes(design.kernels(d))
    for family in design.families:
        if family not in HIERARCHIES and max(design.orders) > 2:
            text = f"The {family.title()} kernel has order 2 only, so is left out at higher orders."
            yield Note(text, "study-scope")
    if design.rule != ORACLE and design.problem(design.dimensions[0]).has_theory:
        yield Note(
            "The theory is worked out at the rule's median bandwidth. It leaves out how the rule's "
            "choice varies between samples.",
            "study-scope",
        )
