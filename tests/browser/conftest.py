"""Fixtures for browser tests. A traceback, console error or outside request fails the test."""

import os

import pytest

from tests.browser.harness import Visitor, find_chromium, new_tab, running_app, running_browser


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Keep the browser tests in one process, so that they share a server and a browser."""
    for item in items:
        if "browser" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("browser"))


@pytest.fixture(scope="package")
def browser():
    if find_chromium() is None:
        outcome = pytest.fail if os.environ.get("CI") else pytest.skip
        outcome("Browser tests need Chromium on PATH.")
    # No page lives long enough to repay the optimising of its scripts.
    with running_browser("--js-flags=--no-opt --no-maglev") as browser:
        yield browser


@pytest.fixture(scope="package")
def server(browser):
    with running_app() as url:
        yield url


@pytest.fixture(scope="package")
def tab(browser):
    return new_tab(browser)


@pytest.fixture
def new_visitor(browser, server):
    """Makes visitors, each with a session of their own, on the shared server or on `url`."""
    visitors = []

    def make(url=server, **options):
        visitors.append(Visitor(browser, url, **options))
        return visitors[-1]

    yield make
    assert [problem for visitor in visitors for problem in visitor.leave()] == []


@pytest.fixture
def visitor(new_visitor, tab):
    """For an init script or another device, which a tab would keep, take `new_visitor()`."""
    return new_visitor(tab=tab)
