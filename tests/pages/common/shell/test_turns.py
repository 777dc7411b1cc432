import time
from concurrent.futures import ThreadPoolExecutor, wait

import pytest

from pages.common.shell import turns


def draw():
    with turns.in_turn():
        return "drawn"


@pytest.fixture
def another(monkeypatch):
    monkeypatch.setattr(turns, "_turns", {})
    with ThreadPoolExecutor() as pool:
        yield lambda: pool.submit(draw)


def test_a_page_waits_for_its_turn_unless_the_other_stands_aside(another, monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_TURN", 100)
    with turns.in_turn():
        first = another()
        assert not wait([first], 0.05).done
        with turns.standing_aside():
            assert first.result(60) == "drawn"
        second = another()
        assert not wait([second], 0.05).done
    assert second.result(60) == "drawn"


def test_frames_wait_while_a_page_does(another, monkeypatch):
    monkeypatch.setattr(turns, "_LONGEST_TURN", 100)
    monkeypatch.setattr(turns, "_LONGEST_DEFERRAL", 100)
    with ThreadPoolExecutor() as pool:
        with turns.in_turn():
            another()
            while not turns._queue:
                time.sleep(0.01)
            frames = pool.submit(turns.wait_for_spare_time)
            assert not wait([frames], 0.1).done
        assert wait([frames], 60).done


def test_a_slow_page_does_not_hold_up_the_rest(another):
    with turns.in_turn():
        assert another().result(60) == "drawn"
