"""The theory's public objects in a notebook: short reprs and labelled tables."""

import pickle

import numpy as np
import pytest

import modalcore as mc
from modalcore.theory.catalogue import CATALOGUE, known_density


@pytest.mark.parametrize("d", [1, 2, 100])
def test_reprs_are_one_short_line(d):
    f, k = known_density("paper", d), mc.kernel(d=d)
    for shown in map(repr, (f, k, mc.asymptotic_error(f, k, 1000, np.eye(d)))):
        assert "\n" not in shown
        assert len(shown) < 200


def test_a_small_mixtures_repr_rebuilds_it_and_a_large_ones_gives_its_size():
    f = mc.NormalMixture([1, 3], [0, 2], [1, 0.5])
    assert eval(repr(f), {"NormalMixture": mc.NormalMixture}).pdf([1.0]) == f.pdf([1.0])
    assert repr(known_density("three-groups", 5)) == "<NormalMixture of 3 components, d=5>"


def test_an_errors_repr_has_its_figures_and_counts_its_notes():
    error = mc.asymptotic_error(known_density("normal"), mc.kernel("gaussian"), 100, 1.0)
    variance = 1 / (2 * np.sqrt(2) * 100)  # ∫K'² / (n f(0)), for the standard normal twice over.
    assert repr(error) == (
        f"<AsymptoticError amse={variance:.4g}, squared_bias=0, variance={variance:.4g}, 1 note>"
    )


def test_an_errors_table_has_one_row_a_coordinate_and_adds_up():
    error = mc.asymptotic_error(known_density("tilted", 3), mc.kernel(d=3), 1000, [1, 2, 3])
    frame = error.to_frame()
    assert frame.index.tolist() == [1, 2, 3]
    assert frame["bias"].tolist() == error.bias.tolist()
    assert frame["variance"].tolist() == np.diag(error.covariance).tolist()
    assert frame["amse"].sum() == pytest.approx(error.amse)


@pytest.mark.parametrize("name", CATALOGUE)
def test_a_density_survives_pickling(name):
    f = known_density(name, CATALOGUE[name].dimensions[0])
    assert (pickle.loads(pickle.dumps(f)).sample(5, 0) == f.sample(5, 0)).all()
