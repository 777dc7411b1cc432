"""Notes have documented codes, name their columns, and keep both when copied or repeated."""

import ast
import copy
import json
import pickle
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from tests.notes import WEIGHTS, codes, note_on

CODE_POSITIONS = {"Note": 1, "mc.Note": 1, "Remark": 2}


def test_the_docs_list_exactly_the_codes_that_the_source_uses():
    named, strings = set(), set()
    root = Path(__file__).parents[1]
    for path in [*(root / "modalcore").rglob("*.py"), *(root / "pages").rglob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Constant) and path != root / "modalcore" / "notes.py":
                strings.add(node.value)
            if isinstance(node, ast.Call) and (called := ast.unparse(node.func)) in CODE_POSITIONS:
                code = node.args[CODE_POSITIONS[called]]
                named |= {code.value} if isinstance(code, ast.Constant) else set()
    assert len(named) > 30 and named <= set(WEIGHTS) <= strings
    assert {code: mc.Note("", code).weight for code in WEIGHTS} == WEIGHTS


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))]
)
def test_a_copy_keeps_the_code_the_columns_and_the_weight(duplicate):
    (note,) = mc.read_table(b"price\n$3\n$5\n$4\n").notes
    other = duplicate(note)
    assert (other, other.code, other.columns) == (note, "values-converted", ("price",))
    assert other.weight == "record" and json.loads(json.dumps(other)) == note


def test_an_overview_keeps_each_columns_codes():
    flat = np.random.default_rng(0).uniform(1, 2, 2000)
    result = mc.overview(pd.DataFrame({"flat": flat, "huge": flat * 1e200}))
    found = [(note.code, note.columns) for note in result.notes]
    assert found == [("flat-top", ("flat",)), ("no-summary", ("huge",))]


def test_a_comparison_says_like_notes_once_but_keeps_opposite_edges_apart():
    rng = np.random.default_rng(0)
    by, waits = np.repeat(["a", "b"], 400), np.tile(rng.exponential(size=400), 2)
    edges = mc.compare_modes(pd.Series(np.where(by == "a", 5 + waits, 20 - waits), name="x"), by)
    assert [note.columns for note in edges.notes if note.code == "mode-at-edge"] == [("x",)] * 2

    spiked = rng.normal(10, 1, 800)
    spiked[:100], spiked[400:560] = 9.3, 10.7
    note = note_on(mc.compare_modes(pd.Series(spiked, name="x"), by), "spike")
    assert note.startswith("In “a” (and much the same in “b”): 25%") and note.columns == ("x",)


@pytest.mark.parametrize("fit", [mc.modal_regression, mc.modal_curves])
def test_a_note_on_residuals_names_the_response(fit):
    rng = np.random.default_rng(0)
    x = rng.uniform(0, 4, 2000)
    y = pd.Series(x + rng.exponential(size=2000), name="y")
    assert note_on(fit(x, y), "mode-at-edge").columns == ("y",)


def test_columns_are_plain_text_that_json_can_hold():
    a = np.random.default_rng(0).gamma(4, size=300)
    sample = mc.prepare(pd.DataFrame({1: a, 2: 3 * a}))
    assert codes(sample) == ["collinear"]
    assert repr(sample.notes[0].columns) == "('1', '2')"
