"""The same numbers on any workers and after any kill, and the result file's promises."""

import io
import json
import subprocess
import sys
import time
from pathlib import Path

import pandas as pd
import pytest

from modalcore import InputError
from modalcore.engine.work import reporting
from modalcore.study import Design, read_study, run_study, summarise
from modalcore.study.command import command_for, main
from modalcore.study.results import Results
from modalcore.study.running import finish
from modalcore.study.storage import ResultFile, study_bytes

ROOT = Path(__file__).parents[2]
SAMPLE = Path(__file__).with_name("version_1.jsonl")
TINY = Design(families=["biweight", "gaussian"], sizes=[30, 60], trials=[3, 2], seed=5)
SMALL = TINY.changed(dimensions=[1, 2], trials=30)


@pytest.fixture(scope="module")
def unbroken():
    return study_bytes(run_study(SMALL, workers=1))


def test_the_number_of_threads_changes_nothing(unbroken):
    assert study_bytes(run_study(SMALL, workers=5)) == unbroken


def test_a_cell_depends_on_the_seed_and_not_on_the_other_cells(unbroken):
    whole = read_study(unbroken).fits(2, 60)[:4, 1:]
    part = SMALL.changed(dimensions=[2], families=["gaussian"], sizes=[60], trials=4)
    assert (run_study(part).fits(2, 60) == whole).all()
    assert (run_study(part.changed(seed=6)).fits(2, 60) != whole).any()


@pytest.mark.slow
def test_a_study_killed_and_resumed_gives_the_unbroken_numbers(unbroken, tmp_path):
    path = tmp_path / "study.jsonl"
    script = "import sys; from modalcore.cli import main; main(sys.argv[1:])"
    options = command_for(SMALL).split()[3:]
    command = [sys.executable, "-c", script, "study", path, *options, "--workers=1"]
    with subprocess.Popen(command, cwd=ROOT) as process:
        while process.poll() is None and not (path.exists() and path.stat().st_size > 1000):
            time.sleep(0.002)
        process.kill()
    saved = path.read_bytes()
    assert 0 < read_study(path).done < SMALL.total_trials
    assert main([str(path)]) == 0
    assert path.read_bytes().startswith(saved)
    assert study_bytes(read_study(path)) == unbroken


def test_a_file_cut_at_any_byte_resumes(tmp_path):
    results = run_study(TINY)
    whole, fits = study_bytes(results), dict(iter(results))
    for length in range(len(whole) + 1):
        path = tmp_path / f"{length}.jsonl"  # Overwriting one file would wait for the disk.
        path.write_bytes(whole[:length])
        file = ResultFile(path, TINY)
        assert file.results.done >= whole[:length].count(b"\n") - 1
        for trial in file.results.pending():
            file.append(trial, fits[trial])
        assert study_bytes(read_study(path)) == whole


@pytest.mark.slow
def test_a_two_worker_dask_cluster_gives_the_local_numbers(unbroken, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        results = run_study(SMALL, tmp_path / "a.jsonl", scheduler=cluster.scheduler_address)
        with distributed.Client(cluster) as client:
            counts = client.run(lambda dask_worker: dask_worker.state.executed_count)
        with monkeypatch.context() as patch, pytest.raises(InputError, match="did not finish"):
            patch.setattr("modalcore.study.running.run_trial", divmod)  # It fails on the workers.
            run_study(TINY, scheduler=cluster.scheduler_address)

        def lose_the_cluster(stage, fraction):
            if fraction > 0:
                cluster.close()

        with pytest.raises(InputError, match="did not finish"), reporting(lose_the_cluster):
            run_study(SMALL.changed(trials=500), scheduler=cluster.scheduler_address)
    assert sum(counts.values()) >= SMALL.total_trials
    assert study_bytes(results) == study_bytes(read_study(tmp_path / "a.jsonl")) == unbroken


def test_without_dask_a_cluster_is_refused_with_the_remedy(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match="pip install distributed"):
        run_study(TINY, scheduler="inproc://unused")


def test_cancelling_keeps_the_trials_that_ended(unbroken):
    def cancel_half_way(stage, fraction):
        if fraction > 0.5:
            raise KeyboardInterrupt

    results = Results(SMALL)
    with pytest.raises(KeyboardInterrupt), reporting(cancel_half_way):
        finish(results, workers=2)
    assert SMALL.total_trials / 2 < results.done < SMALL.total_trials
    assert study_bytes(finish(results)) == unbroken


def test_the_stored_sample_still_opens_and_its_seed_still_gives_its_numbers():
    stored = read_study(SAMPLE)
    assert stored.design == TINY
    assert stored.complete
    fresh = summarise(run_study(TINY)).table
    pd.testing.assert_frame_equal(summarise(stored).table, fresh, rtol=1e-3)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SAMPLE.read_bytes().replace(b'"seed":5', b'"seed":6'), "differs in: seed"),
        (SAMPLE.read_bytes().replace(b'"version":1', b'"version":3'), "Upgrade"),
        (b"height,weight\n170,65\n", "not a result file"),
        (b"\xff\x00\x01", "not a result file"),
    ],
    ids=["another study", "a later version", "a table", "binary"],
)
def test_another_file_is_never_touched(tmp_path, content, cause):
    path = tmp_path / "precious"
    path.write_bytes(content)
    with pytest.raises(InputError, match=cause):
        run_study(TINY, path)
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "change",
    [
        *({"n": 31}, {"trial": 3}, {"d": 1.0}, {"fits": [[1, 0]]}, {"fits": [[1, None], [1, 0]]}),
        *({"modalcore": 2}, {"modalcore": "![a](b)"}),
    ],
)
def test_a_line_that_is_no_trial_of_the_study_is_named(change):
    line = {"d": 1, "n": 30, "trial": 0, "fits": [[1, 0], [1, 0]]}
    read_study(SAMPLE.read_bytes() + json.dumps(line).encode())
    with pytest.raises(InputError, match="Line 7"):
        read_study(SAMPLE.read_bytes() + json.dumps(line | change).encode())


def test_a_study_that_cannot_run_leaves_no_file(tmp_path, capsys):
    assert main([str(tmp_path / "a.jsonl"), "--density", "normal"]) == 2
    assert "no oracle bandwidth" in capsys.readouterr().err
    assert not list(tmp_path.iterdir())


def test_the_report_runs_nothing_and_says_what_is_missing(tmp_path, capsys):
    path = tmp_path / "a.jsonl"
    path.write_bytes(SAMPLE.read_bytes()[:-20])
    assert main([str(path), "--report"]) == 0
    assert "Unfinished: 4 of 5 trials" in capsys.readouterr().out
    assert main([str(path), "--csv"]) == 0
    printed = capsys.readouterr()
    assert "100.0%" in printed.err
    assert printed.out == summarise(read_study(path)).table.to_csv(index=False, lineterminator="\n")


def printed_on_windows(monkeypatch, *arguments):
    """The bytes that `modalcore study ... > file` writes there."""
    stream = io.TextIOWrapper(io.BytesIO(), "cp1252", newline="\r\n", write_through=True)
    with monkeypatch.context() as patch:
        patch.setattr("os.linesep", "\r\n")
        patch.setattr("sys.stdout", stream)
        assert main([*map(str, arguments), "--report"]) == 0
    return stream.buffer.getvalue()


@pytest.mark.parametrize("flags", [["--csv"], []])
def test_on_windows_each_line_ends_once(monkeypatch, flags):
    printed = printed_on_windows(monkeypatch, SAMPLE, *flags)
    assert printed.count(b"\r") == printed.count(b"\r\n") == printed.count(b"\n") >= 5


def test_on_windows_a_note_fits_the_code_page(monkeypatch, tmp_path):
    path = tmp_path / "a.jsonl"
    design = TINY.changed(estimator="in-sample-mode", dimensions=[6])
    path.write_bytes(study_bytes(Results(design)))
    assert b"(d - 2) q < d + 2" in printed_on_windows(monkeypatch, path)


def test_a_file_that_a_windows_editor_saved_opens():
    assert read_study(b"\xef\xbb\xbf" + SAMPLE.read_bytes().replace(b"\n", b"\r\n")).complete
