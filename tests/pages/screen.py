"""What a page that ran under AppTest shows."""

import json
import re


def answer(app):
    assert not app.error
    return next(text.value for text in app.markdown if text.value.startswith("#### "))


def words(app):
    return " ".join(text.value for text in [*app.markdown, *app.caption, *app.info])


def numbers(text):
    return [float(found.replace(",", "")) for found in re.findall(r"\d[\d,]*(?:\.\d+)?", text)]


def traces(app):
    """Every chart's traces, by name."""
    charts = [json.loads(chart.proto.spec)["data"] for chart in app.get("plotly_chart")]
    return {trace.get("name"): trace for chart in charts for trace in chart}


def button(app, phrase):
    return next(each for each in app.button if phrase in each.label)


def upload(app, name, content):
    app.file_uploader[0].upload(name, content).run()
    assert not app.exception, app.exception[0].message
    return app
