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


def link_name(widget):
    """The URL parameter that Streamlit binds this control to, if any."""
    return widget.proto.query_param_key


def change(app, widget, value):
    """Set a control, and write it into the URL as a browser does. AppTest leaves that out."""
    state = widget.set_value(value)._widget_state
    if name := link_name(widget):
        kind = state.WhichOneof("value")
        sent = getattr(state, kind) if kind else ""
        items = sent.data if kind and kind.endswith("array_value") else [sent]
        app.query_params[name] = [_in_url(item) for item in items] or ""
    return app.run()


def _in_url(value):
    if isinstance(value, bool):
        return str(value).lower()
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)
