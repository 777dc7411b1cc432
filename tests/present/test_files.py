"""Downloads: the script gets the same result, the record keeps its format, and text stays text."""

import csv
import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.frames import with_columns
from modalcore.present.dataset import from_catalogue, from_example, from_file, from_mixture
from modalcore.present.files import as_csv, as_record, as_script
from modalcore.results import presenter_class
from modalcore.tables.examples import example_path
from pages.common.source.mixture_rows import mixture_parameters, parse_rows

HOSTILE_NAME = "x\"]); raise SystemExit # ''' \\"
HOSTILE_FILE = 'a"""\nraise SystemExit\n#.csv'
SETTINGS = {"kernel": "gaussian", "order": 2, "form": "radial", "bandwidth": "normal-scale"}


def hostile_file():
    frame = pd.read_csv(example_path("old_faithful")).rename(columns={"waiting_min": HOSTILE_NAME})
    return frame.to_csv(index=False, sep=";", decimal=",").encode()


def presented(result, dataset):
    return presenter_class(result).of(result, dataset)


def mode_of(dataset):
    return presented(mc.estimate_mode(dataset.data, **SETTINGS), dataset)


def run(script):
    namespace = {}
    exec(script, namespace)
    return namespace["result"]


DATASETS = {
    "example": lambda: from_example("penguins").choose(["body_mass_g", "bill_depth_mm"]),
    "file": lambda: from_file(HOSTILE_FILE, hostile_file(), {"decimal": ","}),
    "pasted": lambda: from_file(None, hostile_file(), {}),
    "catalogue": lambda: from_catalogue("gamma", 2, 200, 7),
    "mixture": lambda: from_mixture(
        *mixture_parameters(parse_rows(["2 0 0 1 1 0.3", "1 4 4 1 2 0"])), 200, 3
    ),
}


@pytest.mark.parametrize("source", DATASETS)
def test_the_script_gets_the_same_mode(source, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path(HOSTILE_FILE).write_bytes(hostile_file())
    dataset = DATASETS[source]()
    shown = mode_of(dataset)
    again = run(as_script(shown))
    np.testing.assert_array_equal(again.location, shown.result.location)
    assert f"density: {shown.result.density}" in capsys.readouterr().out


def test_the_script_gets_the_same_clusters_with_a_bandwidth_matrix():
    dataset = from_example("old_faithful")
    settings = {"bandwidth": np.array([[1.0, 2.0], [2.0, 16.0]]), "merge": False}
    clusters = mc.mode_clusters(dataset.data, **settings)
    again = run(as_script(presented(clusters, dataset)))
    np.testing.assert_array_equal(again.labels, clusters.labels)


def test_the_script_gets_the_same_regression():
    dataset = from_example("cygnus_stars")
    fit = mc.modal_regression(dataset.frame[["log_temperature"]], dataset.frame["log_light"])
    again = run(as_script(presented(fit, dataset)))
    np.testing.assert_allclose(again.parameters, fit.parameters, rtol=1e-6)


def test_no_text_in_a_csv_file_is_a_formula_and_numbers_stay_numbers():
    texts = ["=1+1", "+SUM(A1)", "-2+3", "@cmd", " \t=A1", "a;=1", "größer", None]
    frame = pd.DataFrame({"=name": texts, "x": [-1.5] * 8, "n": [181.0] * 7 + [np.nan]})
    content = as_csv(frame)
    header, *rows = csv.reader(io.StringIO(content.decode("utf-8-sig")))
    assert content.startswith(b"\xef\xbb\xbf")
    assert header == ["'=name", "x", "n"]
    guarded = [*(f"'{t}" for t in texts[:4]), " \t'=A1", "a;'=1", "größer", ""]
    assert [row[0] for row in rows] == guarded
    assert rows[0][1:] == ["-1.5", "181"]


@pytest.mark.parametrize("dtype", ["str", object, "category", "names"])
def test_no_cell_or_name_is_a_formula_under_any_list_separator(dtype):
    rng = np.random.default_rng(0)
    pieces = [*',;\t|\r\n "=+-@x', "-1+2"]
    texts = ["x;-1+2", *("".join(rng.choice(pieces, rng.integers(1, 6))) for _ in range(1500))]
    if dtype == "names":
        frame = pd.DataFrame(columns=texts)
    else:
        column = pd.Series(texts, dtype=dtype)
        frame = pd.DataFrame({"a": column, "b": 1.5, "c": column})
    content = as_csv(frame).decode()
    for separator in ",;\t|":
        rows = csv.reader(io.StringIO(content, newline=""), delimiter=separator)
        assert not [cell for row in rows for cell in row if cell.lstrip().startswith((*"=+-@",))]


def test_ordinary_text_and_negative_numbers_are_written_as_they_are():
    texts = ["-5", "-1.5e-3", "a - b", "well-known; cheap", "me@x.org", "1,-2", '"-ish"', "a\nb"]
    frame = pd.DataFrame({"x": -np.arange(1.0, 9), "-1": texts})
    rows = list(csv.reader(io.StringIO(as_csv(frame).decode())))
    assert rows == [["x", "-1"], *([f"-{i}.0", text] for i, text in enumerate(texts, 1))]


def test_a_negative_number_and_the_next_cell_do_not_make_a_formula_with_a_decimal_comma():
    assert as_csv(pd.DataFrame({"x": [-1], "y": ["5+SUM(A1)"]})).endswith(b'-1,"5+SUM(A1)"\r\n')
    assert as_csv(pd.DataFrame({"-1": [1], "5+SUM(A1)": [2]})).startswith(b'"-1","5+SUM(A1)"')


def test_labels_never_overwrite_a_column_of_the_user():
    frame = pd.DataFrame({"cluster": ["a", "b"]})
    labelled = with_columns(frame, cluster=[1, 0])
    assert labelled.to_dict("list") == {"cluster": ["a", "b"], "cluster_new": [1, 0]}
    assert frame.columns.tolist() == ["cluster"]


def test_a_record_names_its_version_and_the_bandwidth_used():
    shown = mode_of(from_example("old_faithful"))
    record = json.loads(as_record(shown))
    assert record["modalcore_version"] == mc.__version__
    assert record["bandwidth"] == shown.result.bandwidth.tolist()
