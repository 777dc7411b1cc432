"""Which version of modalcore ran a trial: in the result file, the summary and on a cluster."""

import json
import os
import subprocess
import sys
from contextlib import ExitStack, contextmanager
from pathlib import Path

import numpy as np
import pytest

import modalcore
from modalcore import InputError
from modalcore.study import read_study, run_study, study_bytes, summarise
from modalcore.study.command import main

FIRST, SECOND = (Path(__file__).with_name(f"version_{k}.jsonl") for k in (1, 2))
TINY = read_study(FIRST).design
NOW = modalcore.__version__


def versions(results):
    return [results.version_of(trial) for trial, _ in results]


def lines(path):
    return [json.loads(line) for line in path.read_bytes().splitlines()]


def test_the_stored_samples_open_with_their_versions():
    first, second = read_study(FIRST), read_study(SECOND)
    assert versions(first) == ["0.1.0"] * 5
    assert versions(second) == ["0.2.0", "0.2.0", "0.2.1", "0.2.0", "0.2.1"]
    np.testing.assert_allclose(second.fits(1, 30), first.fits(1, 30), rtol=1e-3)
    for results in (first, second):
        assert versions(read_study(study_bytes(results))) == versions(results)


def test_one_version_is_not_mixed_but_is_named_if_it_is_another(tmp_path):
    own = summarise(run_study(TINY, tmp_path / "a"))
    header, *trials = lines(tmp_path / "a")
    assert (header["version"], header["modalcore"]) == (2, NOW)
    assert not any("modalcore" in trial for trial in trials)
    other = summarise(read_study(FIRST))
    assert own.mixed is other.mixed is None
    assert other.notes == (*own.notes, f"modalcore 0.1.0 ran these trials. This is {NOW}.")


def test_a_version_1_file_resumes_and_every_output_says_that_it_is_mixed(tmp_path, capsys):
    path, begun = tmp_path / "a", b"".join(FIRST.read_bytes().splitlines(keepends=True)[:4])
    path.write_bytes(begun)
    assert main([str(path)]) == 0
    assert path.read_bytes().startswith(begun)
    assert [trial.get("modalcore") for trial in lines(path)[1:]] == [None] * 3 + [NOW] * 2
    mixed = summarise(read_study(path)).mixed
    assert "mixed" in mixed
    assert f"3 trials from 0.1.0 and 2 trials from {NOW}" in mixed
    assert mixed in capsys.readouterr().out
    assert main([str(path), "--csv"]) == 0
    printed = capsys.readouterr()
    assert mixed in printed.err
    assert printed.out.splitlines()[1].endswith(f",0.1.0 {NOW}")


@pytest.mark.parametrize("length", [20, 60, FIRST.read_bytes().index(b"\n")])
def test_a_version_1_file_resumes_even_if_its_header_is_torn(tmp_path, length):
    (tmp_path / "a").write_bytes(FIRST.read_bytes()[:length])
    run_study(TINY, tmp_path / "a")
    assert versions(read_study(tmp_path / "a")) == [NOW] * 5


def test_a_later_version_marks_its_trials(tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(study_bytes(run_study(TINY))[:-10])
    monkeypatch.setattr(modalcore, "__version__", "9.0rc1")
    results = run_study(TINY, tmp_path / "a")
    assert versions(results) == versions(read_study(tmp_path / "a")) == [NOW] * 4 + ["9.0rc1"]


@contextmanager
def stranger(address, folder, package):
    """A worker in a process of its own, on which this text is all there is of modalcore."""
    (folder / "modalcore.py").write_text(package)
    script = (
        "import asyncio, sys, distributed\n"
        "async def work():\n"
        "    own = {'host': '127.0.0.1', 'dashboard_address': '127.0.0.1:0', 'dashboard': False}\n"
        "    async with distributed.Worker(sys.argv[1], nthreads=1, **own) as worker:\n"
        "        await worker.finished()\n"
        "asyncio.run(work())"
    )
    command, environment = [sys.executable, "-c", script, address], os.environ | {"PYTHONPATH": ""}
    with subprocess.Popen(command, cwd=folder, env=environment) as process:
        try:
            yield
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("package", "cause"),
    [
        ("__version__ = '0.1.0'", f"has modalcore 0.1.0, and this is {NOW}"),
        ("raise ModuleNotFoundError", "has no modalcore"),
    ],
)
def test_another_worker_is_refused_whether_it_joins_late_or_was_there(tmp_path, package, cause):
    distributed = pytest.importorskip("distributed")
    with (
        distributed.LocalCluster(
            n_workers=0,
            host="127.0.0.1",
            dashboard_address=None,
            scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
        ) as cluster,
        ExitStack() as workers,
    ):
        address, joined = cluster.scheduler_address, []

        def join_once(stage, fraction):
            if not joined:
                joined.append(workers.enter_context(stranger(address, tmp_path, package)))

        refusal = rf"refused: tcp://127\.0\.0\.1:\d+ {cause}"
        with pytest.raises(InputError, match=refusal), modalcore.reporting(join_once):
            run_study(TINY, tmp_path / "a", scheduler=address)
        stages = []
        with (
            pytest.raises(InputError, match=refusal),
            modalcore.reporting(lambda stage, _: stages.append(stage)),
        ):
            run_study(TINY, tmp_path / "a", scheduler=address)
    assert not stages
    assert not (tmp_path / "a").exists()
