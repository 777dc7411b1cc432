"""Every row of the paper's three tables. Printed figures can be off by one in the last digit."""

import math
from pathlib import Path

import pandas as pd
import pytest

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.optimality.criteria import amse_ratio, flat_top_ranking, log_criterion

REFERENCE = Path(__file__).parent / "reference"
SIMULATION = Path(mc.__file__).parent / "study" / "paper_simulation.csv"

# The two sech ratios disagree with the B and V₁ printed in their own rows, which give these.
SECH_RATIO = (0.5**6 * (math.pi / 24) ** 4 / ((1 / 14) ** 6 * (15 / 14) ** 4)) ** (1 / 7)
SECH_FLAT_RATIO = (30.5**6 * (math.pi / 24) ** 12 / (104**-6 * (210 / 187) ** 12)) ** (1 / 15)


def rows(path):
    return list(pd.read_csv(path, comment="#").itertuples())


def assert_as_printed(value, printed, corrected=None):
    if corrected is not None:
        assert abs(corrected - printed) > 1.5e-4, "not a misprint"
    assert value == pytest.approx(corrected or printed, abs=0.5e-4 if corrected else 1.5e-4)


def test_univariate_table():
    misprints = {("epanechnikov", 6): 1.0602, ("sech", 2): SECH_RATIO}
    table = rows(REFERENCE / "univariate_criteria.csv")
    assert len(table) == 18
    for row in table:
        k = mc.kernel(row.family, 1, row.order)
        assert_as_printed(math.exp(log_criterion(k)), row.criterion)
        assert_as_printed(k.amse_ratio, row.ratio, misprints.get((row.family, row.order)))


def test_singular_table():
    table = rows(REFERENCE / "singular_criteria.csv")
    assert len(table) == 23
    for row in table:
        k = mc.kernel(row.family, 1, row.kernel_order)
        (standing,) = (s for s in flat_top_ranking(row.p, row.q) if s.kernel == k)
        criterion = 1.0149 if row.kernel_order == 6 else None
        ratio = SECH_FLAT_RATIO if (row.family, row.q) == ("sech", 6) else None
        assert_as_printed(math.exp(standing.log_criterion), row.criterion, criterion)
        assert_as_printed(standing.ratio, row.ratio, ratio)


def test_simulation_table():
    table = rows(SIMULATION)
    assert len(table) == 348
    for row in table:
        k, f = mc.kernel(row.family, row.d, row.order, row.form), known_density("paper", row.d)
        corrected = 5.4107 if k == mc.kernel("laplace", 3, 4, "product") else None
        assert_as_printed(amse_ratio(k, f), row.amse_ratio, corrected)
        error = mc.asymptotic_error(f, k, row.n)
        assert error.bandwidth == pytest.approx(row.computed_bandwidth, abs=1e-6)
        assert 100 * error.amse == pytest.approx(row.computed_amse_x100, abs=1e-6)


def test_gaussian_ratios_in_the_text():
    printed = [1.1198, 1.1547, 1.1864, 1.2151, 1.2413, 1.2652, 1.2870, 1.3071, 1.3256, 1.3428]
    for d, ratio in enumerate(printed, start=1):
        assert_as_printed(mc.kernel("gaussian", d).amse_ratio, ratio)
