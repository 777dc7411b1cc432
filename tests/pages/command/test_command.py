"""`modalcore report`."""

import errno
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import modalcore as mc
from modalcore.cli import main
from modalcore.present.report.markup import as_plain
from modalcore.tables.examples import example_path
from pages.command import flags, sections
from tests.pages.report import Report
from tests.pages.screen import answer, upload
from tests.pages.tables import CASES, diary

ROOT = Path(__file__).parents[3]
PENGUINS = example_path("penguins").read_bytes()
QUICK = "birds.csv -o out.html --sections mode"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [*sys.path])
    monkeypatch.setattr(os, "environ", {**os.environ})
    Path("birds.csv").write_bytes(PENGUINS)
    Path("diary.csv").write_bytes(diary())


def run(line):
    try:
        return main(["report", *shlex.split(line)])
    except SystemExit as stop:
        return stop.code


def report_of(line):
    assert run(f"{line} --output out.html") == 0
    return Report(Path("out.html").read_bytes())


def result_of(report):
    exec(report.script, names := {})
    return names["result"]


def contents():
    return {path: path.read_bytes() for path in Path().iterdir() if path.is_file()}


def test_with_no_flags_it_answers_as_the_pages_do(open_page, capsys):
    report = report_of("birds.csv --by species")
    printed = capsys.readouterr().out.splitlines()
    for k, page in enumerate(["mode", "compare", "clusters"]):
        app = upload(open_page(page, data="upload", data_by="species"), "birds.csv", PENGUINS)
        expected = " ".join(as_plain(answer(app).removeprefix("#### ")).split())
        assert report.answers[k] == expected
        assert printed[2 * k + 1].startswith(f"  {expected}")
    assert any(line.startswith("Note: 2 of 344 rows") for line in printed)
    assert report.script.count("read_table") == 1
    assert f"There are {len(result_of(report).modes)} clusters" in report.answers[2]


def test_the_flags_reach_the_result_and_the_script():
    report = report_of(
        "birds.csv --columns body_mass_g --by species --sections compare --max-groups 2 --level 80 "
        "--filter sex=male 'bill_length_mm>=38' --log body_mass_g --kernel Gaussian --order 4 "
        "--bandwidth silverman --smoothing 2 --weights flipper_length_mm --weighting relative "
        "--no-adjust --title 'Heavy <birds>'"
    )
    birds = pd.read_csv("birds.csv").query("sex == 'male' and bill_length_mm >= 38")
    expected = mc.compare_modes(
        birds["body_mass_g"],
        birds["species"],
        level=0.8,
        max_groups=2,
        kernel="gaussian",
        order=4,
        bandwidth=mc.BandwidthRule("silverman", 2),
        weights=birds["flipper_length_mm"] / np.pi,
        domain="log",
        adjust=False,
    )
    pd.testing.assert_frame_equal(result_of(report).differences, expected.differences, rtol=1e-4)
    assert report.lines[0] == "Heavy <birds>"
    assert report.setting("Weights") == "flipper_length_mm (relative)"


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ("--columns change --bounded change -9 none", "change (at least −9)"),
        ("--columns lap --bounded lap 0:30:00 none", "lap (at least 0:30:00)"),
        ("--columns change --circular change 24", "change (circular, with a period of 24)"),
        ("--columns clock", "clock (circular, with a period of 24.0 hours)"),
        ("--columns price,change --bandwidth 90 2 --sample-size 50", "Worth 50 independent rows"),
    ],
)
def test_treatments_are_given_in_the_columns_own_terms(given, expected):
    assert expected in report_of(f"diary.csv --sections mode {given}").lines


@pytest.mark.parametrize(
    "labels", [[1, 2], [0.5, 2.0], [True, False], ["2024-01-01", "2024-02-01"], ["08:00", "09:30"]]
)
def test_the_script_runs_for_groups_of_any_type(labels):
    values = np.random.default_rng(0).normal(np.resize([0, 10], 200))
    pd.DataFrame({"x": values, "g": np.resize(labels, 200)}).to_csv("groups.csv", index=False)
    result = result_of(report_of("groups.csv --by g --sections compare"))
    assert abs(result.differences["difference"][0]) == pytest.approx(10, abs=1)


def test_a_sheet_is_chosen_by_name():
    with pd.ExcelWriter("book.xlsx") as book:
        for name, centre in (("first", 10), ("second", 500)):
            values = np.random.default_rng(0).normal(centre, 1, 60)
            pd.DataFrame({"x": values}).to_excel(book, sheet_name=name, index=False)
    report = report_of("book.xlsx --sheet second --sections mode")
    assert result_of(report).location == pytest.approx([500], abs=1)


def test_a_tallys_counts_are_its_weights():
    Path("tally.csv").write_bytes((CASES / "value_count.csv").read_bytes())
    table = mc.read_table("tally.csv")
    sample = result_of(report_of("tally.csv --sections mode")).kde.sample
    assert sample.size == table.frame[table.count_column].sum()


def test_a_flag_that_it_suggests_can_be_used(capsys):
    values = np.random.default_rng(0).lognormal(0, 2.5, 500)
    pd.DataFrame({"my pay": values}).to_csv("pay.csv", index=False)
    report_of("pay.csv --sections mode")
    hint = capsys.readouterr().out.splitlines()[-2].partition(": ")[2]
    assert (
        "my pay (on a log scale)" in report_of(f"pay.csv --sections mode --overwrite {hint}").lines
    )


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("birds.csv", "--output"),
        ("absent.csv -o out.html", "cannot be read"),
        (". -o out.html", "cannot be read"),
        ("empty.csv -o out.html", "is empty"),
        ("words.csv -o out.html", "No column holds numbers"),
        ("birds.csv -o absent/out.html", "no folder"),
        ("birds.csv -o . --overwrite", "is a folder"),
        ("birds.csv -o earlier.html", "add --overwrite"),
        ("birds.csv -o birds.csv --overwrite", "the data itself"),
        ("birds.csv -o link.html --overwrite", "the data itself"),
        ("birds.csv -o earlier.html --overwrite --filter sex=mael", "Did you mean “male”"),
        (f"{QUICK} --colums x", "unrecognized"),
        (f"{QUICK} --columns Body_mass", "Did you mean “body_mass_g”"),
        (f"{QUICK} --columns species", "does not hold numbers"),
        (f"{QUICK} --weights island", "does not hold numbers"),
        (f"{QUICK} --weighting counts", "needs a column of weights"),
        (f"{QUICK} --filter heavy", "not a condition"),
        (f"{QUICK} --filter 'body_mass_g>1e6'", "leaves none"),
        (f"{QUICK} --level 0.95", "whole percentage"),
        (f"{QUICK} --smoothing nan", "above 0"),
        (f"{QUICK} --sample-size many", "number of rows"),
        (f"{QUICK} --bandwidth best", "no bandwidth rule"),
        (f"{QUICK} --bandwidth 3", "name it with --columns"),
        (f"{QUICK} --bandwidth 3 4 --columns body_mass_g", "needs 1 number"),
        (f"{QUICK} --columns body_mass_g --log bill_depth_mm", "would do nothing"),
        (f"{QUICK} --log body_mass_g --circular body_mass_g 9", "two treatments"),
        (f"{QUICK} --bounded body_mass_g low none", "Write it as"),
        (f"{QUICK} --encoding klingon", "klingon"),
        (f"{QUICK} --sheet first", "not a workbook"),
        (f"{QUICK} --by species", "add compare"),
        (f"{QUICK} compare", "Name it with --by"),
        ("birds.csv -o out.html --by kind", "no column “kind”"),
        ("birds.csv -o out.html --by body_mass_g --columns body_mass_g", "both"),
        ("diary.csv -o out.html --columns day --log day", "does not suit"),
        ("diary.csv -o out.html --columns day lap price --by change", "at most 2"),
    ],
)
def test_bad_input_gets_its_cause_and_changes_no_file(line, cause, capsys):
    Path("empty.csv").touch()
    Path("words.csv").write_text("a,b\nx,y\nz,w\n")
    Path("earlier.html").write_text("An earlier report")
    Path("link.html").symlink_to("birds.csv")
    before = contents()
    assert run(line) == 2
    assert cause in capsys.readouterr().err
    assert contents() == before


def test_overwriting_replaces_the_file_and_keeps_it_private():
    Path("out.html").write_text("An earlier report")
    Path("out.html").chmod(0o600)
    assert report_of("birds.csv --sections mode --overwrite").figures
    assert Path("out.html").stat().st_mode & 0o777 == 0o600
    assert len(contents()) == 3


@pytest.mark.parametrize("name", ["earlier.html", "new.html"])
def test_a_full_disk_costs_no_file_and_leaves_no_part(name, capsys):
    resource = pytest.importorskip("resource")
    Path("earlier.html").write_text("An earlier report")
    before, limits = contents(), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (4_000_000, limits[1]))
    try:
        status = run(f"birds.csv --sections mode -o {name} --overwrite")
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert status == 1
    assert os.strerror(errno.EFBIG) in capsys.readouterr().err
    assert contents() == before


def test_ctrl_c_ends_it_quietly(monkeypatch):
    def interrupted(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setitem(sections.BUILDERS, "mode", interrupted)
    assert run(QUICK) == 130
    assert not Path("out.html").exists()


def test_it_loads_no_streamlit_and_copes_with_a_plain_terminal():
    pd.read_csv("birds.csv")[["body_mass_g"]].add_prefix("\x1b[2Jé ").to_csv("odd.csv", index=False)
    code = (
        f"import sys; sys.path.append({str(ROOT)!r}); from modalcore.cli import main;"
        "print(main('report odd.csv -o out.html --sections mode'.split()),"
        "'streamlit' in sys.modules)"
    )
    environment = {**os.environ, "PYTHONIOENCODING": "ascii"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment, text=True)
    assert printed.endswith("Wrote out.html\n0 False\n")
    assert "\x1b" not in printed


def test_the_manual_names_every_flag():
    manual = (ROOT / "docs" / "report.md").read_text("utf-8")
    words = flags.parser().format_help().replace(",", " ").split()
    given = {word for word in words if word.startswith("--") and word != "--help"}
    assert len(given) > 20
    assert [flag for flag in given if f"`{flag}" not in manual] == []


def test_a_regression_is_straight_unless_curves_are_asked_for(capsys):
    Path("geyser.csv").write_bytes(example_path("geyser").read_bytes())
    line = "geyser.csv --y eruption_min --overwrite"
    assert isinstance(result_of(report_of(line)), mc.ModalRegression)
    assert "may suit the data: --curved" in capsys.readouterr().out
    report = report_of(f"{line} --x wait_before_min --curved")
    assert len(result_of(report).branches) == 2 and "two typical values" in report.answers[0]
    assert run(f"{line} --x eruption_min -o out.html") == 2
    assert "both --x and --y" in capsys.readouterr().err
