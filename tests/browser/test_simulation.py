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
    page.get_by_text("A reload closes it").wait_for()
    assert visitor.settle().answer == answer
    assert f"Stopped after {done:,} of" in visitor.text


def test_a_download_works_though_the_running_study_was_redrawn_since_the_click(new_visitor):
    """A slow browser or network does this by chance: the server is ahead of what was clicked."""
    visitor, held = new_visitor(), []
    page = visitor.page

    page.route(re.compile(r"\?name=study"), lambda route: held.append(route))
    visitor.open("simulation?study_trials=4000&study_sizes=12000")
    page.get_by_role("button", name="Run the study").click()
    page.get_by_text("has the least mean squared error").wait_for()
    with page.expect_download() as started:
        buttons = page.get_by_test_id("stDownloadButton")
        buttons.get_by_role("button", name="Result file").filter(visible=True).click()
        while not held:
            page.wait_for_timeout(50)
        progress = page.get_by_text("Running:")
        for _ in range(3):
            expect(progress).not_to_have_text(progress.inner_text(), timeout=60_000)
        for route in held:
            route.continue_()
        page.unroute_all()
    assert 0 < read_study(started.value.path()).done < 4000
    page.get_by_role("button", name="Cancel").filter(visible=True).click()
    page.get_by_text("Stopped after").wait_for()
