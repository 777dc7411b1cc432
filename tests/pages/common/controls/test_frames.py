"""What goes to the browser for a live slider."""

import json

import plotly.graph_objects as go

import modalcore as mc
from modalcore.present.blocks import Chart
from modalcore.present.figures.density import density_figure
from modalcore.present.figures.view import make_view
from modalcore.present.text import as_code
from pages.common.controls.live.frames import Frame, batch_of


def test_what_frames_share_is_sent_once_and_the_rows_have_a_layer_of_their_own():
    sample = mc.prepare(mc.read_example("old_faithful").frame)
    view = make_view(sample, (0, 1))

    def frame_at(stop):
        preview = mc.preview(sample, bandwidth=mc.BandwidthRule(multiple=stop))
        return Frame([Chart(density_figure(view, preview), "Geyser")])

    batch = batch_of(frame_at, [1, 2], 60)
    (back, front), (same, other) = (batch["frames"][stop]["charts"]["Geyser"] for stop in (1, 2))
    assert back == same
    (moved,) = set(front) - set(other)
    assert json.loads(batch["pieces"][moved])["type"] == "contour"
    assert json.loads(batch["pieces"][back[1]])["mode"] == "markers"
    assert "customdata" not in "".join(batch["pieces"])


def test_a_refused_stop_has_no_frame_and_a_late_batch_still_has_one():
    def frame_at(stop):
        if stop == 0:
            raise mc.InputError("Too narrow.")
        return Frame([Chart(go.Figure(), "Empty")])

    assert batch_of(frame_at, [0, 1], 60)["frames"][0] is None
    assert list(batch_of(frame_at, [2, 1], -1)["frames"]) == [2]


def test_a_columns_name_cannot_bring_markup_into_a_sentence():
    name = as_code("<img src=x> ![](y)")
    batch = batch_of(lambda stop: Frame([], {"answer": f"**Peak** of {name}"}), [0], 60)
    html = batch["frames"][0]["texts"]["answer"]
    assert html.startswith("<strong>Peak</strong> of <code>&lt;img")
    assert "<img" not in html
