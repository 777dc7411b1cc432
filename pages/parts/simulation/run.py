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
    """One design's trials, for all who ask. It works only while somebody watches it."""

    def __init__(self, design: Design) -> None:
        self.results = Results(design)
        self.error: Exception | None = None
        self._drawn = Results(design)
        self._watched: dict[int, float] = {}
        self._working = False
        self._lock = Lock()

    def __sizeof__(self) -> int:
        """What the budget should set aside for the trials to come."""
        return _BYTES_A_FIT * min(self.results.design.total_fits, MOST_FITS)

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
                    self._drawn.add(trial, fits)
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
        self.results = study.results
        self._study, self._wanted = study, wanted

    @property
    def active(self) -> bool:
        return self._wanted and not self.results.complete and not self._study.error

    def start(self) -> None:
        self._wanted, self._study.error = True, None

    def cancel(self) -> None:
        self._wanted = False
        self._study.leave(id(self))

    def watch(self) -> None:
        if not self.active:
            return
        self._study.watch(id(self))
        # A moment's wait puts results into the very first picture.
        design = self.results.design
        first = 3 * len(design.dimensions) * len(design.sizes)
        deadline = monotonic() + _FIRST_LOOK_SECONDS
        with standing_aside():
            while self.active and self.results.done < first and monotonic() < deadline:
                sleep(0.02)

    def to_draw(self) -> Results:
        return self._study.held_back() if self.active else self.results

    def raise_error(self) -> None:
        """Raise in the page whatever stopped the work."""
        if self._study.error:
            raise self._study.error


def run_of(design: Design) -> Run:
    """The visitor's run of this design. Their other runs stop, and the last few are kept.

    The default study starts by itself.
    """
    study = recall("Running the study", design, lambda: _Study(design), keep=_KEPT_RUNS)
    runs: OrderedDict[Design, Run] = st.session_state.setdefault("_study_runs", OrderedDict())
    if design not in runs:
        runs[design] = Run(study, wanted=design == _DEFAULT)
    runs.move_to_end(design)
    *others, run = runs.values()
    for other in others:
        other.cancel()
    if len(runs) > _KEPT_RUNS:
        runs.popitem(last=False)
    return run
