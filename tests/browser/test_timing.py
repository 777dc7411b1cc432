"""A visitor's action counts, whatever else is under way. Each test forces its timing.

For a longer run: TIMED_ACTIONS=200 python -m pytest tests/browser/test_timing.py
"""

import json
import os
import random
from concurrent.futures import ThreadPoolExecutor
from itertools import count, cycle
from threading import Event

import pytest
from playwright.sync_api import expect

from tests.browser.wire import Caller
from tests.pages.tables import column

ACTIONS = int(os.environ.get("TIMED_ACTIONS", 12))
PATIENCE = {"timeout": 60_000}

# A request for frames waits for the page's next message to the server. Then it goes just ahead of
# that message, or just behind it, or its answer arrives at that moment.
TIE_FRAMES_TO_THE_NEXT_ACTION = """{
    const { fetch } = window, { send } = WebSocket.prototype;
    window.held = [];
    const hold = () => new Promise(release => held.push(release));
    const release = () => held.splice(0).forEach(each => each());
    window.fetch = async (url, ...rest) => {
        if (!String(url).includes('stops=')) return fetch(url, ...rest);
        if (window.timing != 'answered') return hold().then(() => fetch(url, ...rest));
        const response = await fetch(url, ...rest);
        return hold().then(() => response);
    };
    WebSocket.prototype.send = function (data) {
        if (window.timing == 'ahead') setTimeout(() => send.call(this, data), 20);
        else send.call(this, data);
        release();
    };
}"""
# While `lagging`, the server's messages wait. The page's own still go out.
HOLD_BACK_THE_SERVER = """{
    const listen = WebSocket.prototype.addEventListener, late = [];
    WebSocket.prototype.addEventListener = function (type, listener) {
        listen.call(this, type, type != 'message' ? listener : event => {
            if (window.lagging) late.push([listener, event]);
            else listener(event);
        });
    };
    const text = ([, event]) => new TextDecoder().decode(event.data);
    window.isHeldBack = words => late.some(each => text(each).includes(words));
    window.catchUp = () => {
        window.lagging = false;
        for (const [listener, event] of late.splice(0)) listener(event);
    };
}"""


@pytest.fixture
def load(server):
    """Two other visitors, who keep asking the server for new results and their frames."""
    done = Event()

    def browse(seeds):
        caller = Caller(server)
        while not done.is_set():
            caller.open(f"mode?data=gamma&data_seed={next(seeds)}").fetch_frames()
        caller.leave()

    with ThreadPoolExecutor() as pool:
        others = [pool.submit(browse, count(first, 2)) for first in (0, 1)]
        yield
        done.set()
        for other in others:
            other.result()


def test_no_action_is_lost_while_frames_are_fetched_from_a_loaded_server(new_visitor, load):
    visitor, rng = new_visitor(), random.Random(0)
    page, centres = visitor.page, count(100)
    page.add_init_script(TIE_FRAMES_TO_THE_NEXT_ACTION)
    visitor.open("clusters").upload("first.csv", column(200, 99.5))
    titles, kernels = cycle(["Mode", "Clusters"]), cycle(["Gaussian", "Triweight", "Biweight"])
    now = {"title": "Clusters", "centre": 99, "file": "first.csv", "kernel": "Biweight"}

    def upload():
        now["centre"] = next(centres)
        now["file"] = f"{now['centre']}.csv"
        visitor.start_upload(now["file"], column(200, now["centre"] + 0.5))
        expect(visitor.control("answer")).to_contain_text(f"{now['centre']:,}.", **PATIENCE)

    def follow_link():
        now["title"] = next(titles)
        visitor.go_to("Analyse", now["title"])

    def change_control():
        now["kernel"] = next(kernels)
        visitor.pick("kernel", now["kernel"])

    actions = [upload, follow_link, change_control] * (ACTIONS // 3 + 1)
    for act in rng.sample(actions[:ACTIONS], ACTIONS):
        page.evaluate("t => { window.timing = t }", rng.choice(["ahead", "behind", "answered"]))
        page.locator("input[type=range]").first.focus()
        page.wait_for_function("held.length")
        act()
        record = json.loads(visitor.settle().download("Record").read_text())
        assert record["data"]["name"] == now["file"]
        assert record["settings"]["kernel"] == now["kernel"].lower()
        assert ("cluster" in visitor.answer) == (now["title"] == "Clusters")
        assert f"{now['centre']:,}." in visitor.answer


def test_an_action_from_a_page_that_lags_does_not_undo_an_upload(new_visitor):
    visitor = new_visitor()
    page = visitor.page
    page.add_init_script(HOLD_BACK_THE_SERVER)
    visitor.open("mode?data=galaxies")

    def start_to_lag(route):
        page.evaluate("lagging = true")
        route.continue_()

    page.route("**/upload_file/**", start_to_lag)
    visitor.start_upload("mine.csv", column(200, 77.5))
    page.wait_for_function("isHeldBack('Based on 200 rows')")
    assert "77." not in visitor.answer
    visitor.control("level").get_by_text("80").click()
    page.wait_for_function("isHeldBack('80% confidence')")
    page.evaluate("catchUp()")
    assert "77." in visitor.settle().answer
    assert visitor.query == {"data": ["upload"], "level": ["80"]}


def test_a_download_straight_after_typing_a_filter_is_filtered(new_visitor):
    visitor = new_visitor()
    page = visitor.page
    page.add_init_script(HOLD_BACK_THE_SERVER)
    visitor.open("mode?data=galaxies&data_filter=velocity_km_s>=1").click("Filter: 82 of 82")
    box = visitor.control("filter_0_from").get_by_role("textbox")
    for least, rows, lag in (15_000, 75, 0), (30_000, 3, 1500):
        box.fill(str(least))
        page.evaluate("lag => { lagging = true; setTimeout(catchUp, lag) }", lag)
        assert json.loads(visitor.download("Record").read_text())["data"]["rows"] == rows
        visitor.settle()
