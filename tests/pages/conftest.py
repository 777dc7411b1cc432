"""Fixtures for the pages' tests."""

import pytest

from pages.common.controls.live import LiveSlider
from pages.common.output import downloads
from pages.common.shell import visitors
from pages.common.shell.memory import Memory, budget_from_setting


@pytest.fixture
def own_memory(monkeypatch):
    """A server's memory in which no other test has left a result."""
    memory = Memory(budget_from_setting())
    monkeypatch.setattr(visitors, "_memory", lambda: memory)
    return memory


@pytest.fixture
def offered(monkeypatch):
    """The presenter of each run that offered downloads."""
    runs = []
    monkeypatch.setattr(downloads, "offer_downloads", runs.append)
    return runs


@pytest.fixture
def files(monkeypatch):
    """What builds each file that the last run offered, by the file's name."""
    builders = {}
    monkeypatch.setattr(
        downloads.st,
        "download_button",
        lambda label, build, file_name, **looks: builders.update({file_name: build}),
    )
    return builders


@pytest.fixture
def frames(monkeypatch):
    """What gives the frames of each live slider of the last run, by the setting's name."""
    makers = {}
    monkeypatch.setattr(
        LiveSlider, "animate", lambda self, key, frame_at, **_: makers.update({self.name: frame_at})
    )
    return makers
