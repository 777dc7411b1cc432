"""The shortcuts in finding heaps, beside the long way."""

import numpy as np
import pytest

import modalcore as mc
from modalcore.methods.data import heaps
from modalcore.methods.data.lattices import candidates, lattice_at, shared_lattice
from modalcore.methods.data.margins import Margin


def test_no_step_that_is_real_is_screened_out():
    outcomes = set()
    for seed in range(60):
        rng = np.random.default_rng(seed)
        values = rng.gamma(rng.uniform(1, 5), 10, rng.choice([200, 3000]))
        step = np.where(rng.random(len(values)) < rng.uniform(0, 0.2), rng.choice([2, 5, 10]), 1)
        values = np.round(values / step) * step
        values[:2] += 1e-9, 0.4
        margin = Margin.of(values, np.ones(len(values)))
        if base := shared_lattice(margin, "number"):
            steps = candidates(margin, base, "number")[0]
            real = [heaps._is_real(margin, [base, lattice_at(margin, s)], 1, base) for s in steps]
            outcomes |= set(zip(real, heaps._may_stand_out(margin, base, steps), strict=True))
    assert outcomes == {(True, True), (False, True), (False, False)}


@pytest.mark.parametrize("shape", [1, 3])
def test_counted_ties_give_the_mode_of_the_rows(shape):
    values = np.random.default_rng(0).gamma(shape, size=60_000).round(1)
    mode = mc.estimate_mode(values, bandwidth=0.6)
    domain = mode.kde.sample.axes[0].domain
    plain = mc.estimate_mode(values, bandwidth=0.6, domain=domain, adjust=False)
    assert mode.certified
    assert [*mode.location, mode.density] == pytest.approx([*plain.location, plain.density])


@pytest.mark.filterwarnings("error")
def test_a_huge_code_among_converted_values_raises_no_warning():
    values = np.random.default_rng(0).normal(170, 10, 3000)
    values = np.append(np.round(np.round(values / 2.54) * 2.54, 1), 1e20)
    assert mc.prepare(values).values.max() == 1e20
