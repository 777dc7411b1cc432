import numpy as np
import pytest

import modalcore as mc
from modalcore.engine.line import Line, highest_on_line
from modalcore.engine.search import branch_and_bound, first_guess

ROWS = 6000
CASES = {
    "skewed": lambda rng: (rng.lognormal(0, 0.8, ROWS), None),
    "far from 0": lambda rng: (1.7e9 + rng.gamma(3, size=ROWS), None),
    "wild tails": lambda rng: (rng.standard_cauchy(ROWS) / 3, None),
    "rounded": lambda rng: (rng.gamma(3, size=ROWS).round(1), None),
    "bumpy": lambda rng: (rng.uniform(0, 9, ROWS), None),
    "spike": lambda rng: (np.append(rng.normal(0, 3, ROWS), np.full(ROWS // 5, 7.01)), None),
    "at a boundary": lambda rng: (rng.exponential(size=ROWS), mc.Bounded(0, None)),
    "near a boundary": lambda rng: (-rng.gamma(3, 0.2, ROWS), mc.Bounded(None, 0)),
    "two boundaries": lambda rng: (4 * rng.beta(2, 1.1, ROWS), mc.Bounded(0, 4)),
    "on the seam": lambda rng: (rng.normal(0, 1.5, ROWS) % 6, mc.Circular(6)),
}


def on_line(density):
    rows = density.sample.spread
    line = Line(rows.values[:, 0], rows.weights, density.origin[0], 0.4, density.boundaries)
    return highest_on_line(line, np.sort(rows.values[:: max(len(rows.values) // 500, 1), 0]))


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("case", CASES)
def test_the_peak_is_that_of_branch_and_bound(case, weighted):
    rng = np.random.default_rng(0)
    values, domain = CASES[case](rng)
    weights = rng.exponential(size=len(values)) if weighted else None
    density = mc.kde(values, bandwidth=0.4, weights=weights, domain=domain, adjust=False)
    expected, proved = branch_and_bound(density.surface, first_guess(density.surface))
    peak = on_line(density)
    assert proved
    assert peak.height == pytest.approx(expected.height, rel=1e-9)
    assert peak.point == pytest.approx(expected.point, abs=1e-5)


@pytest.mark.parametrize(
    "case", ["skewed", "at a boundary", "near a boundary", "two boundaries", "on the seam"]
)
def test_so_it_is_where_the_rows_are_enough_for_one_pass_to_serve_both_grids(case):
    rng = np.random.default_rng(1)
    values = np.concatenate([CASES[case](rng)[0] for _ in range(25)])
    density = mc.kde(values, bandwidth=0.4, domain=CASES[case](rng)[1], adjust=False)
    expected = branch_and_bound(density.surface, first_guess(density.surface))[0]
    assert on_line(density).height == pytest.approx(expected.height, rel=1e-9)


@pytest.mark.parametrize("gap", [3, 40, 1e4])
def test_a_near_tie_goes_to_the_higher_peak(gap):
    rows = np.random.default_rng(0).normal(0, 0.3, ROWS)
    for lead, side in (1 + 1e-5, 1), (1 - 1e-5, 0):
        weights = np.repeat([1, lead], ROWS)
        mode = mc.estimate_mode(np.append(rows, rows + gap), bandwidth=0.4, weights=weights)
        assert mode.certified
        assert mode.location[0] == pytest.approx(side * gap, abs=0.1)


def test_one_heavy_row_outside_the_bulk_is_not_overlooked():
    values, weights = np.random.default_rng(0).normal(size=ROWS), np.ones(ROWS)
    values[1], weights[1] = 50, ROWS // 3
    assert on_line(mc.kde(values, bandwidth=0.4, weights=weights)) is None
    assert mc.estimate_mode(values, bandwidth=0.4, weights=weights).location == pytest.approx(50)


def test_the_estimate_has_its_density_though_the_proof_sorted_nothing():
    mode = mc.estimate_mode(np.random.default_rng(0).gamma(3, size=ROWS), bandwidth=0.7)
    assert "surface" not in vars(mode.kde)
    assert mode.kde(mode.location)[0] == pytest.approx(mode.density, rel=1e-12)
