"""A study that runs behind the page, so that its results can be drawn as they come."""

from collections import OrderedDict
from threading import Thread
from time import monotonic, sleep

import streamlit as st

import modalcore as mc
from modalcore.study import PRESETS, Design, Results, finish
from pages.common.shell.work import Cancelled

_DEFAULT = PRESETS["kernels"].design
_KEPT_RUNS = 6
_UNWATCHED_SECONDS = 5.0
_FIRST_LOOK_SECONDS = 0.5


class Run:
    """It works only while it is wanted and watched, so a closed tab costs the server nothing."""

    def __init__(self, results: Results) -> None:
        self.results = results
        self.wanted = False
        self._drawn = Results(results.design)
        self._watched = 0.0
        self._thread: Thread | None = None
        self._error: Exception | None = None

    @property
    def active(self) -> bool:
        return self.wanted and not self.results.complete

    def start(self) -> None:
        self.wanted, self._error = True, None

    def cancel(self) -> None:
        self.wanted = False

    def watch(self) -> None:
        """Keep an active run going for a few seconds more."""
        self._watched = monotonic()
        if not self.active or (self._thread and self._thread.is_alive()):
            return
        self._thread = Thread(target=self._work, daemon=True)
        self._thread.start()
        # A moment's wait puts results into the very first picture.
        design = self.results.design
        first = 3 * len(design.dimensions) * len(design.sizes)
        deadline = monotonic() + _FIRST_LOOK_SECONDS
        while self.active and self.results.done < first and monotonic() < deadline:
            sleep(0.02)

    def to_draw(self) -> Results:
        """The results, held back during a run until they have doubled or gained a fifth of all.

        The browser blanks a chart to redraw it, so one that changed every second would flicker.
        """
        if not self.active:
            return self.results
        drawn = self._drawn.done
        if self.results.done - drawn >= min(drawn, self.results.design.total_trials / 5):
            for trial, fits in self.results:
                self._drawn.add(trial, fits)
        return self._drawn

    def raise_error(self) -> None:
        """Raise in the page whatever stopped the work."""
        if self._error:
            raise self._error

    def _work(self) -> None:
        try:
            with mc.reporting(self._check):
                finish(self.results)
        except Cancelled:
            return
        except Exception as error:
            self._error, self.wanted = error, False

    def _check(self, stage: str, fraction: float) -> None:
        if not self.wanted or monotonic() > self._watched + _UNWATCHED_SECONDS:
            raise Cancelled


def run_of(design: Design) -> Run:
    """The visitor's run of this design. Their other runs stop, and the last few are kept.

    The default study starts by itself, and once it has ended it serves every visitor.
    """
    runs: OrderedDict[Design, Run] = st.session_state.setdefault("_study_runs", OrderedDict())
    shared = _finished_default()
    if design not in runs:
        runs[design] = Run(shared.get(design) or Results(design))
        runs[design].wanted = design == _DEFAULT
    runs.move_to_end(design)
    *others, run = runs.values()
    for other in others:
        other.cancel()
    if len(runs) > _KEPT_RUNS:
        runs.popitem(last=False)
    if design == _DEFAULT and run.results.complete:
        shared[design] = run.results
    return run


@st.cache_resource(show_spinner=False)
def _finished_default() -> dict[Design, Results]:
    return {}
