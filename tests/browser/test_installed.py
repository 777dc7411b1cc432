"""The dashboard as a user installs it. This downloads packages, so `make test` leaves it out."""

import subprocess
import sys
import venv
import zipfile

import pytest

from tests.browser.harness import ROOT, Visitor, running_app

pytestmark = pytest.mark.installed


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    """Built from the source archive, which shows that the archive is complete too."""
    folder = tmp_path_factory.mktemp("dist")
    subprocess.run([sys.executable, "-m", "build", "--outdir", folder, ROOT], check=True)
    return next(folder.glob("*.whl"))


def test_the_wheel_holds_one_typed_package_and_no_caches(wheel):
    names = [name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name]
    assert "modalcore/py.typed" in names
    assert [name for name in names if not name.startswith("modalcore/") or "cache" in name] == []


def test_the_installed_command_gives_a_result_from_any_folder(wheel, browser, tmp_path):
    venv.create(tmp_path / "clean", with_pip=True)
    commands = tmp_path / "clean" / "bin"
    subprocess.run([commands / "pip", "install", "--quiet", wheel], check=True)

    with running_app([str(commands / "modalcore")], folder=tmp_path) as url:
        visitor = Visitor(browser, url).open("clusters?data=old_faithful")
        assert "2 clusters" in visitor.answer
        heading = visitor.page.get_by_role("heading", level=1)
        assert heading.evaluate("h => getComputedStyle(h).fontSize") == "28px", "The theme is lost."
        assert visitor.leave() == []
