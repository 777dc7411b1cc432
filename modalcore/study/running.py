"""Running trials, on local threads or on a Dask cluster."""

import math
import os
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, CancelledError, Future, wait
from contextlib import contextmanager
from itertools import islice
from threading import Event
from time import perf_counter
from typing import Any

import numpy as np

from modalcore.arrays import Floats, is_whole
from modalcore.cores import CORES, Pool
from modalcore.engine.work import report, reporting, threads
from modalcore.errors import InputError
from modalcore.study.dask_cluster import cluster
from modalcore.study.design import Design
from modalcore.study.results import Results, StudyTrial
from modalcore.study.storage import ResultFile

Submit = Callable[[Design, StudyTrial], Future[Floats]]

_QUEUED_A_WORKER = 4
_REPORT_SECONDS = 0.2
_FIRST_TIMED_SIZE = 400
_TIMED_TRIALS = min(max(CORES, 2), 8)
_ENOUGH_SECONDS = 0.15
_GROWTH = (0.4, 1.0)  # The powers of n that a fit's cost can be taken to grow by.


def run_study(
    design: Design,
    path: str | os.PathLike[str] | None = None,
    *,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Run every trial, on `workers` threads (one a core) or on the Dask cluster at `scheduler`.

    With a `path`, each trial is saved as it ends, and those already there are not run again.
    """
    if path is None:
        return finish(Results(design), workers=workers, scheduler=scheduler)
    file = ResultFile(path, design)
    return finish(file.results, save=file.append, workers=workers, scheduler=scheduler)


def finish(
    results: Results,
    *,
    save: Callable[[StudyTrial, Floats], None] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
) -> Results:
    """Add the trials that `results` lacks. Cancelling, by `reporting`, keeps those done."""
    if results.complete:
        return results
    design, pending = results.design, results.pending()
    running: dict[Future[Floats], StudyTrial] = {}
    place = _threads(workers) if scheduler is None else cluster(scheduler, run_trial)
    with place as (submit, capacity):
        while True:
            report("Running trials", results.done / design.total_trials)
            for trial in islice(pending, _QUEUED_A_WORKER * capacity - len(running)):
                running[submit(design, trial)] = trial
            if not running:
                return results
            for future in wait(running, _REPORT_SECONDS, FIRST_COMPLETED).done:
                trial, fits = running.pop(future), future.result()
                results.add(trial, fits)
                if save:
                    save(trial, fits)


def trial_data(design: Design, trial: StudyTrial) -> Any:
    """The trial's sample. It depends on the seed, and not on what else the study holds."""
    rng = np.random.default_rng(np.random.SeedSequence(design.seed, spawn_key=trial))
    return design.problem(trial.d).draw(trial.n, rng)


def run_trial(design: Design, trial: StudyTrial) -> Floats:
    """Fit every kernel to the trial's sample."""
    problem, kernels = design.problem(trial.d), design.kernels(trial.d)
    with threads(1):
        data = trial_data(design, trial)
        return np.array(
            [problem.fit(data, k, trial.n, design.rule, design.multiple) for k in kernels]
        )


def estimate_seconds(design: Design) -> float:
    """A rough running time on this machine, as busy as it is now, from a few timed trials."""
    dimensions = design.dimensions
    timed = sorted({dimensions[0], dimensions[len(dimensions) // 2], dimensions[-1]})
    a_kernel = np.interp(dimensions, timed, [_seconds_a_kernel(design, d) for d in timed])
    return float(a_kernel @ [len(design.kernels(d)) for d in dimensions])


def _seconds_a_kernel(design: Design, d: int) -> float:
    """Times growing sizes, until one is slow enough to extrapolate from."""
    few = design.changed(dimensions=[d], orders=design.orders[:1], forms=design.forms[-1:])

    def trial_seconds(n: int) -> float:
        began = perf_counter()
        finish(Results(few.changed(sizes=[n], trials=_TIMED_TRIALS)))
        return (perf_counter() - began) / _TIMED_TRIALS

    size = min(design.sizes[0], _FIRST_TIMED_SIZE)
    trial_seconds(size)  # The first trials also pay for loading and for the theory.
    cost, growth, seconds = trial_seconds(size), None, 0.0
    for n, trials in design.plan.items():
        while size < n and (growth is None or cost < _ENOUGH_SECONDS):
            larger = min(4 * size, n)
            dearer = trial_seconds(larger)
            growth = np.clip(math.log(dearer / cost, larger / size), *_GROWTH)
            size, cost = larger, dearer
        seconds += trials * cost * (n / size) ** (growth or 1)
    return seconds / len(few.kernels(d))


@contextmanager
def _threads(workers: int | None) -> Iterator[tuple[Submit, int]]:
    count = CORES if workers is None else workers
    if not is_whole(count) or not 1 <= count <= 1024:
        raise InputError(f"The number of workers must be from 1 to 1,024, not {workers!r}.")
    pool, stopped = Pool(count, "modalcore-study"), Event()

    def give_up_if_stopped(stage: str, fraction: float) -> None:
        if stopped.is_set():
            raise CancelledError

    def run(design: Design, trial: StudyTrial) -> Floats:
        with reporting(give_up_if_stopped):
            return run_trial(design, trial)

    try:
        yield (lambda design, trial: pool.submit(run, design, trial)), count
    finally:
        stopped.set()
        pool.shutdown(wait=False, cancel_futures=True)
