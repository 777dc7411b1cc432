"""The script and the record that a page offers, and how a release's samples of them are saved.

A release's folder holds `links.json`, which names each sample with its link and any file to upload.
To fill the folder from the pages of that release:

    PYTHONPATH=RELEASE python tests/releases/downloads.py FOLDER

Scripts are saved as `.txt`, so that no formatter rewrites them. Never edit a sample.
"""

import json
import sys
from pathlib import Path
from unittest import mock
from urllib.parse import parse_qs

from streamlit.testing.v1 import AppTest

import modalcore

APP = Path(modalcore.__file__).parents[1] / "app.py"


def links(folder):
    return json.loads((folder / "links.json").read_text("utf-8"))


def downloads(folder, link, upload=None):
    """Open `link` and upload a file of `folder`. Return the script and the record by suffix."""
    offered = {}

    def download_button(label, data, file_name, *args, **kwargs):
        offered[Path(file_name).suffix] = data

    page, _, query = link.partition("?")
    app = AppTest.from_file(APP, default_timeout=120).switch_page(f"pages/{page}.py")
    for name, values in parse_qs(query).items():
        app.query_params[name] = values if len(values) > 1 else values[0]
    with mock.patch("streamlit.download_button", download_button):
        app.run()
        if upload:
            offered.clear()  # Until the file arrives, the page shows an example.
            app.file_uploader[0].upload(upload, (folder / upload).read_bytes()).run()
    assert not app.exception, app.exception[0].message
    assert not app.error, app.error[0].value
    return {
        suffix: data() if callable(data) else data
        for suffix, data in offered.items()
        if suffix in (".py", ".json")
    }


def lost_fields(kept, today, path=""):
    """The paths in the record `kept` that `today` lacks, or holds with another type."""
    if type(kept) is not type(today):
        return [path]
    if isinstance(kept, dict):
        pairs = [(item, today.get(key, ...), f"{path}/{key}") for key, item in kept.items()]
    elif isinstance(kept, list):  # A list, such as that of the notes, may change its length.
        pairs = [(a, b, f"{path}/{k}") for k, (a, b) in enumerate(zip(kept, today, strict=False))]
    else:
        pairs = []
    return [lost for pair in pairs for lost in lost_fields(*pair)]


def save(folder):
    for name, visit in links(folder).items():
        for suffix, content in downloads(folder, **visit).items():
            (folder / name).with_suffix(suffix.replace(".py", ".txt")).write_bytes(content)


if __name__ == "__main__":
    save(Path(sys.argv[1]))
