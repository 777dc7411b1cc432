"""Fixtures that any test may use."""

import sys
from pathlib import Path

import pytest

APP = Path(__file__).parents[1] / "app.py"


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves its script as `__main__`, which a process spawned later would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


@pytest.fixture
def open_page():
    """Runs a page without a browser: `open_page("mode", kernel="Gaussian")` gives an AppTest.

    The keywords are URL parameters. A traceback on the page fails the test.
    """
    from streamlit import config
    from streamlit.testing.v1 import AppTest

    config.set_option("client.showErrorDetails", "full")

    def run(name, **query):
        app = AppTest.from_file(APP, default_timeout=120).switch_page(f"pages/{name}.py")
        app.query_params.update(query)
        app.run()
        assert not app.exception, app.exception[0].message
        return app

    return run
