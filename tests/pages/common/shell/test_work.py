"""Who computes a result, who gets it, and who can stop it."""

import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from streamlit.testing.v1 import AppTest

import modalcore as mc
from modalcore.engine.work import report
from pages.common.shell import work
from pages.common.shell.work import Cancelled, recall
from tests.pages.screen import answer, upload


def squares_page():
    import streamlit as st

    from pages.common.shell.visitors import hold_file
    from pages.common.shell.work import compute

    hold_file("upload", b"")
    calls = st.session_state.setdefault("_calls", [])
    x = st.number_input("x", value=1)
    st.text(compute("Squaring", x, lambda: calls.append(x) or x * x, keep=2))


def test_each_visitor_with_an_upload_keeps_their_most_recently_used_results():
    app = AppTest.from_function(squares_page, default_timeout=60).run()
    for x in [2, 1, 3, 1, 2]:
        assert app.number_input[0].set_value(x).run().text[0].value == str(x * x)
    assert app.session_state["_calls"] == [1, 2, 3, 2]
    other = AppTest.from_function(squares_page, default_timeout=60).run()
    assert other.session_state["_calls"] == [1]


@pytest.fixture
def clusterings(monkeypatch, own_memory):
    calls, cluster = [], mc.mode_clusters
    monkeypatch.setattr(mc, "mode_clusters", lambda *a, **k: calls.append(1) or cluster(*a, **k))
    return calls


@pytest.mark.parametrize(
    ("query", "change"),
    [({}, {"kernel": "Gaussian"}), ({"data": "three-groups"}, {"data_seed": "2"})],
)
def test_an_example_or_a_simulation_is_clustered_once_for_all(
    open_page, clusterings, query, change
):
    first = answer(open_page("clusters", **query))
    assert answer(open_page("clusters", **query)) == first
    assert len(clusterings) == 1
    open_page("clusters", **query, **change)
    assert len(clusterings) == 2


def test_two_uploads_of_one_file_share_nothing(open_page, clusterings):
    content = b"x\n" + b"".join(b"%.3f\n" % (i % 2 * 9 + i**0.5 / 9) for i in range(60))
    apps = [open_page("clusters") for _ in range(2)]
    assert len({answer(upload(app, "same.csv", content)) for app in apps}) == 1
    assert len(clusterings) == 3


def test_a_phone_does_not_change_the_chart_that_others_get(open_page, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("pages.common.output.display.on_phone", lambda: True)
        assert '"dragmode":false' in open_page("mode").get("plotly_chart")[0].proto.spec
    assert '"dragmode":false' not in open_page("mode").get("plotly_chart")[0].proto.spec


@pytest.fixture
def visitors(monkeypatch, own_memory):
    """Threads, each call of `recall` on which comes from a new visitor."""
    monkeypatch.setattr(work, "this_visitor", own_memory.admit)
    with ThreadPoolExecutor(30) as pool:
        yield pool


class Slow:
    """Work that reports its progress until it is let go."""

    def __init__(self):
        self.calls, self.go, self.stopped = 0, threading.Event(), threading.Event()

    def __call__(self):
        self.calls += 1
        try:
            while not self.go.wait(0.002):
                report("Working", 0.5)
        except Cancelled:
            self.stopped.set()
            raise
        return object()


def cancel(job):
    raise Cancelled


def test_thirty_who_ask_at_once_wait_for_one_computation(visitors):
    slow, all_waiting = Slow(), threading.Barrier(30)

    def follow(job):
        all_waiting.wait(60)
        slow.go.set()

    results = visitors.map(lambda _: recall("Work", 1, slow, follow=follow), range(30))
    assert len(set(results)) == slow.calls == 1


def test_the_cancel_of_whoever_started_it_does_not_stop_another(visitors):
    slow, joined, others = Slow(), threading.Event(), []

    def cancel_once_joined(job):
        others.append(visitors.submit(recall, "Work", 1, slow, follow=lambda job: joined.set()))
        joined.wait(60)
        raise Cancelled

    with pytest.raises(Cancelled):
        recall("Work", 1, slow, follow=cancel_once_joined)
    time.sleep(0.05)  # It reports many times meanwhile.
    slow.go.set()
    assert others[0].result(60) is recall("Work", 1, slow)
    assert slow.calls == 1


def test_work_that_nobody_waits_for_stops_and_can_start_again(visitors):
    slow = Slow()
    with pytest.raises(Cancelled):
        recall("Work", 1, slow, follow=cancel)
    assert slow.stopped.wait(60)
    slow.go.set()
    assert recall("Work", 1, slow)
    assert slow.calls == 2


def test_a_failure_is_not_kept(visitors):
    with pytest.raises(ZeroDivisionError):
        recall("Work", 1, lambda: 1 / 0)
    assert recall("Work", 1, lambda: 5) == 5
