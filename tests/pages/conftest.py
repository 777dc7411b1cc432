"""Fixtures for the pages' tests."""

import pytest

from pages.common.output import downloads


@pytest.fixture
def offered(monkeypatch):
    """The data set, the analysis and the table's builder of each run that offered downloads."""
    runs = []
    monkeypatch.setattr(
        downloads,
        "offer_downloads",
        lambda name, dataset, analysis, table: runs.append((dataset, analysis, table)),
    )
    return runs
