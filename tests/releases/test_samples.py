"""The scripts and records that users downloaded from release a551ae6 and later still work.

These tests rest only on the public API, the pages' links and their download buttons.
"""

import hashlib
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.regression import RegressionDesign
from tests.releases.downloads import downloads, links, lost_fields

FOLDERS = sorted(path.parent for path in Path(__file__).parent.glob("*/links.json"))
SCRIPTS = [folder / f"{name}.txt" for folder in FOLDERS for name in links(folder)]
# The Data page offers a script, but no record.
RECORDS = [path.with_suffix(".json") for path in SCRIPTS if not path.stem.startswith("overview")]

# What the data, the settings and the bandwidth fix. Intervals and tests may be improved.
ESTIMATES = {
    "estimate_mode": ("location", "density", "certified"),
    "mode_clusters": ("modes", "sizes"),
    "modal_regression": ("intercept", "coef"),
}


def sample_name(path):
    return f"{path.parent.name}/{path.stem}"


def read(path):
    return json.loads(path.read_text("utf-8"))


def rows_of(data, folder):
    """The table that a record's `data` describes."""
    if data["source"] == "example":
        return mc.read_example(data["name"]).frame
    if data["source"] == "file":
        content = (folder / data["name"]).read_bytes()
        assert hashlib.sha256(content).hexdigest() == data["sha256"]
        return mc.read_table(content, **data["options"]).frame
    if data["source"] == "mixture":
        density = mc.NormalMixture(data["weights"], data["means"], data["covariances"])
    else:
        density = known_density(data["name"], data["d"])
    if "design" in data:
        rows = np.hstack(RegressionDesign(density).sample(data["n"], data["seed"]))
    else:
        rows = density.sample(data["n"], data["seed"])
    return pd.DataFrame(rows, columns=list(data["kinds"]))


def domain_of(kind, **numbers):
    return kind if kind == "log" else getattr(mc, kind.title())(**numbers)


def replay(record, folder):
    frame = rows_of(record["data"], folder)
    if "filter" in record["data"]:
        frame = mc.filter_rows(frame, record["data"]["filter"])
    assert len(frame) == record["data"]["rows"]
    keywords = {name: frame[columns] for name, columns in record["inputs"].items()}
    keywords |= record["settings"] | {"bandwidth": record["bandwidth"]}
    if "weights" in keywords:
        keywords["weights"] = mc.as_weights(keywords["weights"], record["weighting"])
    if "domain" in keywords:
        keywords["domain"] = {name: domain_of(**each) for name, each in keywords["domain"].items()}
    return getattr(mc, record["function"])(**keywords)


def assert_close(found, stored):
    np.testing.assert_allclose(np.asarray(found, float), stored, rtol=1e-5, atol=1e-8)


def assert_same_group_modes(result, groups):
    for row in groups:
        mode = result.estimates[row["group"]].location[0]
        if isinstance(row["mode"], str):  # A duration, written to the second.
            assert mode == pytest.approx(pd.Timedelta(row["mode"]).total_seconds(), abs=1)
        else:
            assert_close(mode, row["mode"])


def assert_gives_stored_result(result, record):
    stored = record["result"]
    match record["function"]:
        case "kde":
            assert_close(mc.find_modes(result).locations, stored["modes"])
        case "compare_modes":
            assert list(result.estimates) == [row["group"] for row in stored["groups"]]
            assert_same_group_modes(result, stored["groups"])
            assert (result.p_value < 0.05) == (stored["p_value"] < 0.05)
        case "modal_curves":
            for branch, kept in zip(result.branches, stored["branches"], strict=True):
                assert_close([branch.x, branch.y], [kept["x"], kept["y"]])
        case function:
            for name in ESTIMATES[function]:
                assert_close(getattr(result, name), stored[name])


@pytest.mark.parametrize("path", SCRIPTS, ids=sample_name)
def test_a_script_still_runs_and_gets_the_result_in_its_record(path, monkeypatch):
    monkeypatch.chdir(path.parent)
    names = {}
    exec(compile(path.read_text("utf-8"), path.name, "exec"), names)
    if (record := path.with_suffix(".json")) in RECORDS:
        assert_gives_stored_result(names["result"], read(record))
    else:
        assert list(names["result"].to_frame().index) == list(names["frame"].columns)


@pytest.mark.parametrize("path", RECORDS, ids=sample_name)
def test_a_record_replays_to_its_stored_result(path):
    record = read(path)
    assert_gives_stored_result(replay(record, path.parent), record)


@pytest.mark.parametrize("path", RECORDS, ids=sample_name)
def test_the_same_link_still_gives_every_field_of_its_record(path, quick_app_tests):
    kept = read(path)
    today = json.loads(downloads(path.parent, **links(path.parent)[path.stem])[".json"])
    assert lost_fields(kept, today) == []
    for name in "format", "format_version", "function", "inputs":
        assert today[name] == kept[name]
