"""Contrasts' z-scores and variances, against repeated rows and against simulation."""

import numpy as np
import pytest

import modalcore as mc
from modalcore.methods.shape.contrasts import design_effects, variance_weights, z_scores


def test_counts_score_as_repeated_rows_do():
    rng = np.random.default_rng(0)
    terms, counts = rng.normal(0.3, size=(3, 40)), rng.integers(1, 9, 40)
    sample = mc.prepare(terms[0], counts)
    expected = [sum(t) / sum(t * t) ** 0.5 for t in np.repeat(terms, counts, axis=1)]
    assert z_scores(terms, sample.weights) == pytest.approx(expected)
    assert z_scores(terms, sample.weights, variance_weights(sample)) == pytest.approx(expected)


@pytest.mark.parametrize("rows", [slice(0, 300), slice(300, 600)], ids=["light", "heavy"])
def test_a_null_contrast_has_unit_variance_under_relative_weights(rows):
    rng = np.random.default_rng(1)
    sample = mc.prepare(np.arange(600.0), rng.uniform(0.5, 1.5, 600) * np.repeat([1, 6], 300))
    x = rng.normal(size=(4000, 300))
    terms = np.exp(-((x - 1) ** 2) / 2) - np.exp(-((x + 1) ** 2) / 2)
    scores = z_scores(terms, sample.weights[rows], variance_weights(sample)[rows])
    assert scores.std() == pytest.approx(1, abs=0.04)


def test_rounding_error_is_no_evidence():
    assert z_scores(np.full(10_000, 1e-16), np.ones(10_000)) < 1e-3


def test_a_groups_design_effect_is_its_weight_over_kishs_effective_size():
    rng = np.random.default_rng(2)
    groups = rng.integers(-1, 3, 200)
    sample = mc.prepare(rng.normal(size=200), rng.random(200) * (groups + 2))
    members = [sample.weights[groups == k] for k in range(3)]
    expected = [w.sum() / (w.sum() ** 2 / (w @ w)) for w in members]
    assert design_effects(sample, groups) == pytest.approx(expected)
