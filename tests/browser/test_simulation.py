"""The Simulation page in a browser: filling in, Cancel, presets and the result file."""

import re

from playwright.sync_api import expect

from modalcore.study import read_study


def test_cancel_keeps_the_results_and_their_file_opens_again(visitor):
    page = visitor.open("simulation?study_trials=3000").page
    visitor.click("Run the study")
    page.get_by_text("has the least mean squared error").wait_for()
    page.get_by_role("button", name="Cancel").filter(visible=True).click()
    page.get_by_text("Stopped after").wait_for()
    answer = visitor.settle().answer
    assert "±" in answer

    saved = visitor.download("Result file")
    done = int(re.search(r"Stopped after ([\d,]+)", visitor.text)[1].replace(",", ""))
    assert 0 < read_study(saved).done == done

    visitor.choose("study", "The whole paper")
    page.get_by_text("too large to run here").wait_for()
    expect(visitor.control("study_trials").locator("input")).to_have_value("1000")
    assert visitor.query == {"study": ["The whole paper"]}

    page.set_input_files("input[type=file]", saved)
    page.get_by_text("which holds").wait_for()
    assert visitor.settle().answer == answer
