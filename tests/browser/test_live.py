"""The live slider: dragged, keyed, touched, played, and with its script broken."""

import modalcore as mc
from pages.parts.start.journeys import journey_times
from tests.browser.harness import Visitor
from tests.browser.sliders import Slider

GALAXIES = mc.read_example("galaxies").frame
BREAK_THE_SCRIPT = """const Real = Blob;
Blob = function (parts, options) {
    return new Real(String(parts[0]).includes('live_slider') ? ['('] : parts, options);
};"""


def check_a_drag(slider, end, words, sentence="answer"):
    """Each step shows a new preview. The last has the `words`, and release confirms them."""
    query, before = slider.visitor.query, slider.picture()
    for _ in slider.drag(0, 1, end):
        before = slider.next_preview(before)
    previewed = slider.wait_for_sentence(words, sentence)
    assert slider.visitor.query == query

    slider.watch_for_gaps()
    slider.release()
    assert slider.gaps() == 0
    assert not slider.picture()["isPreview"]
    assert slider.visitor.control(sentence).inner_text().strip() == previewed


def test_start_follows_a_drag_and_plays(visitor):
    slider = Slider(visitor.open(), "skew")
    minutes = journey_times(0.2, 0.1)
    (mode,) = mc.estimate_mode(minutes).location
    median = mc.prepare(minutes).median[0]
    words = f"{mode:.0f} minutes: that is the mode. The median is {median:.0f} and the mean "
    check_a_drag(slider, 0.25, f"{words}{minutes.mean():.0f}.")
    assert visitor.query == {"skew": ["0.2"]}

    before = slider.picture()
    slider.button.click()
    slider.next_preview(before)
    visitor.page.wait_for_function("input => input.value > 0.24", arg=slider.input.element_handle())
    assert visitor.query == {"skew": ["0.2"]}
    slider.button.dispatch_event("click")  # A pause stays where it is.
    assert float(visitor.settle().query.get("skew", [0.5])[0]) == float(slider.shown) > 0.2


def test_mode_follows_a_drag_and_the_keyboard(visitor):
    slider = Slider(visitor.open("mode?data=galaxies"), "smoothing")
    (mode,) = mc.estimate_mode(GALAXIES, bandwidth=mc.BandwidthRule(multiple=0.25)).location
    check_a_drag(slider, 14 / 52, f"{round(mode, -1):,.0f}")
    assert visitor.query["smoothing"] == ["0.25"]

    visitor.page.get_by_role("slider", name="Times the rule's bandwidth").press("ArrowRight")
    assert visitor.settle().query["smoothing"] == ["0.28"]


def test_bandwidth_follows_a_drag_in_two_columns(visitor):
    slider = Slider(visitor.open("bandwidth?data=old_faithful"), "smoothing")
    geyser = mc.read_example("old_faithful").frame
    density = mc.kde(geyser, bandwidth=mc.BandwidthRule(multiple=0.32))
    count = len(mc.find_modes(density).heights)
    check_a_drag(slider, 16 / 52, f"the estimate has {count} modes", "modes_text")
    assert visitor.query["smoothing"] == ["0.32"]


def test_a_finger_drags(new_visitor):
    phone = new_visitor(size=(390, 844), user_agent="Mobile", has_touch=True, is_mobile=True)
    slider = Slider(phone.open(), "skew")
    touch, before = phone.page.context.new_cdp_session(phone.page), slider.picture()
    for kind, share in ("touchStart", None), ("touchMove", 0.8), ("touchMove", 1):
        x, y = slider.point(share)
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": x, "y": y}]})
    slider.next_preview(before)
    touch.send("Input.dispatchTouchEvent", {"type": "touchEnd", "touchPoints": []})
    assert phone.settle().query == {"skew": ["0.8"]}


def test_a_second_play_button_stops_the_first(visitor):
    first, second = Slider(visitor.open(), "skew").load(), Slider(visitor, "outliers")
    resting, before = first.shown, first.picture()
    first.button.click()
    first.next_preview(before)
    second.button.click()
    assert first.button.get_attribute("title").startswith("Play")
    assert second.button.get_attribute("title").startswith("Pause")
    first.painted()
    assert first.shown == resting


def test_without_its_script_the_page_follows_on_release(browser, server):
    visitor = Visitor(browser, server)
    visitor.page.add_init_script(BREAK_THE_SCRIPT)
    slider, before = Slider(visitor.open(), "skew"), visitor.answer
    list(slider.drag(0))
    assert slider.release().query == {"skew": ["0"]}
    assert visitor.answer != before
    assert "Error" not in visitor.text
    problems = visitor.leave()
    assert problems
    assert all("BidiComponent" in problem for problem in problems)
