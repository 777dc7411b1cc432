"""The scripts and the record that users downloaded from release 0f41ba2 still work."""

import json
from pathlib import Path

import numpy as np
import pytest

import modalcore as mc
from modalcore.theory.catalogue import known_density
from modalcore.theory.regression import RegressionDesign
from tests.releases.downloads import downloads, lost_fields

SAMPLES = Path(__file__).with_name("0f41ba2")
RECORD = json.loads((SAMPLES / "record_1.json").read_text())
MIXTURE = [2 / 3, 1 / 3], [[0, 0], [4, 4]], [[[1, 0.3], [0.3, 1]], [[1, 0], [0, 4]]]
DATA = {
    "example": lambda: mc.read_example("penguins").frame[["body_mass_g", "bill_depth_mm"]],
    "catalogue": lambda: known_density("gamma", 2).sample(200, 7),
    "mixture": lambda: mc.NormalMixture(*MIXTURE).sample(200, 3),
}


def run(name):
    names = {}
    exec((SAMPLES / f"script_1_{name}.txt").read_text(), names)
    return names["result"]


@pytest.mark.parametrize("source", DATA)
def test_a_mode_script_still_runs(source):
    result = run(source)
    expected = mc.estimate_mode(DATA[source](), kernel="gaussian", bandwidth=result.bandwidth)
    np.testing.assert_array_equal(result.location, expected.location)


def test_a_regression_script_still_runs():
    result = run("regression")
    x, y = RegressionDesign(known_density("shoulder", 1)).sample(100, 3)
    expected = mc.modal_regression(x, y, bandwidth=result.bandwidth)
    np.testing.assert_array_equal(result.parameters.ravel(), expected.parameters.ravel())


def test_a_record_keeps_every_field_of_version_1(quick_app_tests, tmp_path):
    mc.read_example("old_faithful").frame.to_csv(tmp_path / "old_faithful.csv", index=False)
    link = "mode?data=upload&columns=eruption_min&columns=waiting_min&kernel=Gaussian"
    today = json.loads(downloads(tmp_path, link, "old_faithful.csv")[".json"])
    # Where the sample names a rule, the pages write the bandwidth that it chose.
    kept = RECORD | {"settings": RECORD["settings"] | {"bandwidth": RECORD["bandwidth"]}}
    assert today["format_version"] == kept["format_version"] == 1
    assert lost_fields(kept, today) == []


def test_the_record_replays_to_its_stored_result():
    data = mc.read_example("old_faithful").frame[RECORD["inputs"]["data"]]
    settings = RECORD["settings"] | {"bandwidth": RECORD["bandwidth"]}
    result = getattr(mc, RECORD["function"])(data, **settings)
    np.testing.assert_allclose(result.location, RECORD["result"]["location"], rtol=1e-5)
