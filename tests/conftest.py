"""Fixtures that any test may use."""

import gc
import sys
from functools import cache
from pathlib import Path
from unittest import mock

import pytest

APP = Path(__file__).parents[1] / "app.py"


def pytest_collection_finish():
    """The modules and the tests last to the end, so spare the collector from walking them."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture(autouse=True)
def own_main_module():
    """Streamlit leaves its script as `__main__`, which a process spawned later would run."""
    main = sys.modules["__main__"]
    yield
    sys.modules["__main__"] = main


@pytest.fixture(scope="session")
def quick_app_tests():
    """Spares AppTest what a server does only once or never, a tenth of a page's time."""
    from streamlit.components.v2 import manifest_scanner
    from streamlit.testing.v1 import app_test, local_script_runner

    # It would read every installed package's metadata, and compile each script at every run.
    scan = cache(manifest_scanner.scan_component_manifests)
    scripts = cache(app_test.ScriptCache)
    poll = local_script_runner.require_widgets_deltas

    def wait(runner, timeout):
        """Its poll, a thousand times a second, would take the interpreter's lock from the page."""
        runner._script_thread.join(timeout)
        if not runner.script_stopped():
            poll(runner, 0)  # Reports the timeout.

    with (
        mock.patch.object(manifest_scanner, "scan_component_manifests", scan),
        mock.patch.object(app_test, "ScriptCache", scripts),
        mock.patch.multiple(local_script_runner, ScriptCache=scripts, require_widgets_deltas=wait),
    ):
        yield


@pytest.fixture
def open_page(quick_app_tests):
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
