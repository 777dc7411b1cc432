import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.pages.screen import answer, change, words

ROOT = Path(__file__).parents[2]
EXTREMES = [{"dimension": "2", "order": "4"}, {"dimension": "1000", "order": "12"}]


@pytest.mark.parametrize(
    ("page", "query", "expected"),
    [
        ("kernels", {}, "no sign changes"),
        ("kernels", {"order": "4", "scale": "Native"}, "**1 sign change**, at r = 0.5774"),
        ("kernels", {"show": "Surface", "kernel": "Gaussian"}, "the same kernel"),
        ("kernels", {"show": "Mix of two", "removed": "100"}, "**infinite**"),
        ("criteria", {}, "**1.1198 times** its error, and needs **1.22 times**"),
        ("criteria", {"dimension": "10", "quantity": "Data needed"}, "**1.3428 times**"),
        ("criteria", {"topic": "Radial or product", "dimension": "10"}, "**1.1418 times**"),
        ("criteria", {"topic": "Radial or product", "order": "4"}, "**beats**"),
        ("criteria", {"topic": "Lp error", "power": "2.0"}, "**1.1198 times**"),
        ("criteria", {"topic": "Iterated logarithm"}, "1.0582 times as wide"),
        ("criteria", {"topic": "Flat top", "flatness": "p = 5, q = 6"}, "**Tricube of order 2**"),
        ("elliptic", {}, "2.00 at 30° **cancels the bias**"),
        ("elliptic", {"best_shape": "true"}, "formula stops applying"),
        ("elliptic", {"stretch": "2.0", "angle": "30"}, "formula stops applying"),
        ("elliptic", {"over": "Cubic: one line"}, "**a stretch of 1.48 at 135°**"),
    ],
)
def test_the_answer(open_page, page, query, expected):
    assert expected in answer(open_page(page, **query))


@pytest.mark.parametrize("extreme", EXTREMES)
@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("kernels", {"kernel": "Laplace", "by_distance": "true"}),
        ("kernels", {"show": "Formula"}),
        ("kernels", {"show": "Mix of two"}),
        ("criteria", {"quantity": "Criterion"}),
        ("criteria", {"topic": "Radial or product"}),
    ],
)
def test_every_number_is_finite_at_the_extremes(open_page, page, query, extreme):
    app = open_page(page, **query, **extreme)
    shown = answer(app) + "".join(table.value.to_csv() for table in app.table)
    assert not re.search(r"∞|\b(undefined|inf|nan)\b", shown, re.IGNORECASE)


def test_the_ranking_lists_both_forms_of_every_family(open_page):
    table = open_page("criteria", dimension="3").table[0].value
    assert len(table) == 20
    assert list(table.iloc[0][["Kernel", "Form", "Ratio"]]) == ["Biweight", "Radial", "1.0000"]


@pytest.mark.parametrize("kind", ["double line", "triple line", "zero"])
def test_each_preset_is_classified(open_page, kind):
    assert f"**{kind}**" in words(open_page("elliptic", over=f"Cubic: {kind}", best_shape="true"))


def test_the_theory_pages_never_import_numba():
    script = """
import sys
from streamlit.testing.v1 import AppTest
sys.modules["numba"] = None
for page in ("kernels", "criteria", "elliptic"):
    app = AppTest.from_file(sys.argv[1], default_timeout=120).switch_page(f"pages/{page}.py").run()
    assert not app.exception and app.get("plotly_chart")
"""
    subprocess.run([sys.executable, "-c", script, ROOT / "app.py"], cwd=ROOT, check=True)


def test_the_link_has_the_order_that_is_shown_after_a_family_without_it(open_page):
    app = open_page("kernels", order="6")
    for family in "Tricube", "Gaussian":
        change(app, app.selectbox("kernel"), family)
        assert f"of order {app.query_params.get('order', 2)} " in answer(app)
