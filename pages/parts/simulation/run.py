"""A study that runs behind the page, so that its results can be drawn as they come."""

from collections import OrderedDict
from threading import Lock, Thread
from time import monotonic, sleep

import streamlit as st

import modalcore as mc
from modalcore.study import PRESETS, Design, Results, finish
from pages.common.shell.turns import standing_aside
from pages.common.shell.work import Cancelled, recall

MOST_FITS = 50_000
_DEFAULT = PRESETS["kernels"].design
_KEPT_RUNS = 6
_UNWATCHED_SECONDS = 5.0
_FIRST_LOOK_SECONDS = 0.5
_BYTES_A_FIT = 200


class _Study:
    """Adds the trials that `results` lacks. It works only while somebody watches it."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.error: Exception | None = None
        self._drawn = Results(results.design)
        self._watched: dict[int, float] = {}
        self._working = False
        self._lock = Lock()

    def __sizeof__(self) -> int:
        """What the budget should set aside for the trials to come."""
        design = self.results.design
        left = design.total_fits * (1 - self.results.done / design.total_trials)
        return _BYTES_A_FIT * min(round(left), MOST_FITS)

    def watch(self, watcher: int) -> None:
        """Keep it going for a few seconds more."""
        with self._lock:
            self._watched[watcher] = monotonic()
            if not self._working:
                self._working = True
                Thread(target=self._work, daemon=True).start()

    def leave(self, watcher: int) -> None:
        with self._lock:
            self._watched.pop(watcher, None)

    def held_back(self) -> Results:
        """The results as they were, until they have doubled or gained a fifth of all.

        The browser blanks a chart to redraw it, so one that changed every second would flicker.
        """
        with self._lock:
            drawn = self._drawn.done
            if self.results.done - drawn >= min(drawn, self.results.design.total_trials / 5):
                self._drawn = Results(self.results.design)
                for trial, fits in self.results:
                    self._drawn.add(trial, fits, self.results.version_of(trial))
            return self._drawn

    def _work(self) -> None:
        try:
            with mc.reporting(self._check):
                finish(self.results)
        except Cancelled:
            pass
        except Exception as error:
            self.error = error
        self._working = False

    def _check(self, stage: str, fraction: float) -> None:
        with self._lock:
            since = monotonic() - _UNWATCHED_SECONDS
            if not any(moment > since for moment in self._watched.values()):
                raise Cancelled


class Run:
    """One visitor's part in a study. Their Cancel, or their closed tab, stops nobody else's."""

    def __init__(self, study: _Study, *, wanted: bool) -> None:
        self.study, self.results, self._wanted = study, study.results, wanted
        self.shown = study.results
        """What `to_draw` last gave, and so what a download holds."""

    @property
    def active(self) -> bool:
        return self._wanted and not self.results.complete and not self.study.error

    def start(self) -> None:
        self._wanted, self.study.error = True, None

    def cancel(self) -> None:
        self._wanted = False
        self.study.leave(id(self))

    def watch(self) -> None:
        if not self.active:
            return
        self.study.watch(id(self))
        # A moment's wait puts results into the very first picture.
        design = self.results.design
        first = 3 * len(design.dimensions) * len(design.sizes)
        deadline = monotonic() + _FIRST_LOOK_SECONDS
        with standing_aside():
            while self.active and self.results.done < first and monotonic() < deadline:
                sleep(0.02)

    def to_draw(self) -> Results:
        self.shown = self.study.held_back() if self.active else self.results
        return self.shown

    def raise_error(self) -> None:
        """Raise in the page whatever stopped the work."""
        if self.study.error:
            raise self.study.error


def run_of_file(results: Results) -> Run:
    """A run that continues an uploaded file. No other visitor can reach it."""
    return Run(_Study(results), wanted=False)


def run_of(design: Design) -> Run:
    """The visitor's run of this design. Their other runs stop, and the last few are kept.

    The design must come from the controls, never from a file: its trials are shared with all who
    ask for it, which is also how a reloaded page finds them. The default study starts by itself.
    """
    runs: OrderedDict[Design, Run] = st.session_state.setdefault("_study_runs", OrderedDict())
    # The visitor's own study is offered again if it has given way in the shared memory.
    own = runs[design].study if design in runs else _Study(Results(design))
    study = recall("Running the study", design, lambda: own, keep=_KEPT_RUNS, public=True)
    if design not in runs:
        runs[design] = Run(study, wanted=design == _DEFAULT)
    runs.move_to_end(design)
    *others, run = runs.values()
    for other in others:
        other.cancel()
    if len(runs) > _KEPT_RUNS:
        runs.popitem(last=False)
    return run
