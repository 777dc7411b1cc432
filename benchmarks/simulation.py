"""The Simulation page's waits, and checks of the search behind a study.

python -m benchmarks.simulation page      needs a quiet machine
python -m benchmarks.simulation search    refits the paper's design at n = 100
python -m benchmarks.simulation misses    the Laplace cells that differ from the paper
"""

import argparse
import time

import numpy as np
import pandas as pd

from modalcore import estimate_mode, kde
from modalcore.study import run_study, summarise
from modalcore.study.paper import PAPER_DESIGN
from modalcore.study.results import StudyTrial
from modalcore.study.running import trial_data
from tests.browser.harness import MODALCORE, Visitor, running_app, running_browser

SIZE, TRIALS = 100, 40


def page() -> None:
    """From choosing the page in the menu of a fresh server, once its compiled code has loaded."""
    with running_browser() as browser, running_app(MODALCORE) as url:
        screen = Visitor(browser, url).open("clusters").page
        screen.get_by_test_id("stTopNavSection").filter(has_text="Theory").click()
        link = screen.get_by_text("Simulation", exact=True).filter(visible=True)
        link.hover()
        began = time.perf_counter()
        link.click()
        screen.wait_for_function("() => document.querySelector('.main-svg .errorbar path')")
        print(f"First results drawn: {time.perf_counter() - began:.1f} s (target 2 s)")
        screen.wait_for_function("() => document.body.textContent.includes('Finished:')")
        print(f"Study finished: {time.perf_counter() - began:.1f} s (target 15 s)")


def search() -> None:
    """Each sample is fitted as a study fits it, and by the default, which adds the proof."""
    rows = []
    for d in PAPER_DESIGN.dimensions:
        problem = PAPER_DESIGN.problem(d)
        for number in range(TRIALS):
            data = trial_data(PAPER_DESIGN, StudyTrial(d, SIZE, number))
            for k in PAPER_DESIGN.kernels(d):
                fit = problem.fit(data, k, SIZE, PAPER_DESIGN.rule, PAPER_DESIGN.multiple)
                h = problem.bandwidths(fit)
                best = estimate_mode(data, kernel=k.family, order=k.order, form=k.form, bandwidth=h)
                height = best.kde(problem.truth + problem.deviations(fit))[0]
                rows.append(
                    {
                        "family": k.family,
                        "form": k.form,
                        "fits": 1,
                        "lower": height < best.density * (1 - 1e-6),
                        "quick": problem.losses(fit),
                        "default": np.sum((best.location - problem.truth) ** 2),
                    }
                )
    totals = pd.DataFrame(rows).groupby(["family", "form"]).sum()
    print(totals[["fits", "lower"]].assign(mse_ratio=(totals.quick / totals.default).round(4)))


def misses() -> None:
    """The study's error, beside that of a plain sum over all rows and that of a single climb."""
    design = PAPER_DESIGN.changed(dimensions=[3], families=["laplace"], orders=[4, 6], sizes=[SIZE])
    table = summarise(run_study(design)).table
    problem, rows = design.problem(3), []
    for number in range(design.plan[SIZE]):
        data = trial_data(design, StudyTrial(3, SIZE, number))
        offsets = (data.values[:, None] - data.values).reshape(-1, 3)
        for cell, k in enumerate(design.kernels(3)):
            h = problem.oracle(k, SIZE)
            highest = data.values[k(offsets / h).reshape(SIZE, SIZE).sum(axis=1).argmax()]
            density = kde(data, kernel=k.family, order=k.order, form=k.form, bandwidth=h)
            climbed = density.climb(data.values.mean(axis=0))[0]
            rows.append(
                [cell, *np.sum((np.array([highest, climbed]) - problem.truth) ** 2, axis=1)]
            )
    others = pd.DataFrame(rows, columns=["cell", "highest_row", "climb_from_mean"])
    shown = table[["order", "form", "mse", "se", "paper_mse", "paper_se", "paper_z"]]
    print(shown.join(others.groupby("cell").mean()).round(3).to_string(index=False))


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parts = {"page": page, "search": search, "misses": misses}
    parser.add_argument("what", choices=parts)
    parts[parser.parse_args().what]()
