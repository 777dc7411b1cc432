"""A class's server: behind nginx under a base path, with a budget, on loopback."""

import os
import re
import shutil
import socket
import subprocess
import tempfile
import time
from pathlib import Path
from urllib.parse import urlsplit

import pytest
from websockets.exceptions import InvalidStatus

from tests.browser.harness import HOST, MODALCORE, ROOT, Visitor, running_app
from tests.browser.sliders import Slider
from tests.browser.wire import Caller
from tests.pages.tables import column

NAME = "stats.example.org"  # Only ever a header: every connection goes to loopback.
MANUAL = (ROOT / "docs" / "serving.md").read_text("utf-8")


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    return tmp_path_factory.mktemp("serving") / "server.log"


@pytest.fixture(scope="module")
def behind(log):
    """The server, started with the manual's options."""
    (options,) = re.findall(r"^modalcore (.*baseUrlPath.*)$", MANUAL, re.MULTILINE)
    command = [*MODALCORE, "--server.disconnectedSessionTTL=1"]
    command += [each for each in options.split() if "headless" not in each]
    environment = os.environ | {"MODALCORE_MEMORY_MB": "8"}
    with log.open("w") as errors, running_app(command, environment=environment, log=errors) as url:
        yield url


@pytest.fixture
def proxy(behind):
    """nginx, with the manual's block."""
    nginx = shutil.which("nginx", path=f"{os.environ['PATH']}{os.pathsep}/usr/sbin")
    if nginx is None:
        (pytest.fail if os.environ.get("CI") else pytest.skip)("This test needs nginx.")
    (block,) = re.findall(r"```nginx\n(.*?)```", MANUAL, re.DOTALL)
    with socket.create_server((HOST, 0)) as free:
        port = free.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:  # Its workers may not write there.
        kinds = "client_body", "proxy", "fastcgi", "uwsgi", "scgi"
        paths = "".join(f"{kind}_temp_path {kind};" for kind in kinds)
        site = f"listen {HOST}:{port}; {block.replace('http://127.0.0.1:8501', behind)}"
        Path(folder, "nginx.conf").write_text(
            "daemon off; pid pid; error_log stderr; events {} "
            f"http {{ access_log off; {paths} server {{ {site} }} }}"
        )
        with subprocess.Popen([nginx, "-p", folder, "-c", "nginx.conf"]) as process:
            try:
                while not Path(folder, "pid").exists():
                    assert process.poll() is None
                    time.sleep(0.02)
                yield f"http://{HOST}:{port}/modalcore"
            finally:
                process.terminate()


def test_the_loopback_server_answers_only_to_its_own_names(browser, behind):
    url = f"{behind}/modalcore"
    with pytest.raises(InvalidStatus):
        Caller(url, host="rebound.example.org")
    for name in "localhost", f"[::1]:{urlsplit(url).port}", NAME:
        Caller(url, host=name).leave()


def test_so_does_one_that_streamlit_started(browser, server):
    with pytest.raises(InvalidStatus):
        Caller(server, host="rebound.example.org")


def test_the_manuals_config_file_names_a_host_too(browser, tmp_path):
    (config,) = re.findall(r"```toml\n(.*?)```", MANUAL, re.DOTALL)
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text(config)
    with running_app(folder=tmp_path) as url:
        Caller(url, host=NAME).leave()
        with pytest.raises(InvalidStatus):
            Caller(url, host="rebound.example.org")


def test_an_upload_is_freed_when_its_visitor_has_gone(browser, behind, log):
    first, second = (Caller(f"{behind}/modalcore").open("mode") for _ in range(2))
    assert "**50" in first.upload("a.csv", column(150_000, 50.4)).answer
    content = column(150_000, 70.4)
    assert "no room" in second.upload("b.csv", content).alerts
    first.leave()
    for _ in range(100):
        if "no room" not in second.upload("b.csv", content).alerts:
            break
        time.sleep(0.5)
    assert "**70" in second.answer
    second.upload("b.csv", column(50, 0)).leave()
    assert re.findall("With Streamlit.*", log.read_text()) == []


def test_a_link_an_upload_and_a_download_pass_through_nginx(browser, proxy):
    visitor = Visitor(browser, proxy).open("clusters?data=old_faithful")
    assert "2 clusters" in visitor.answer
    Slider(visitor, "threshold").load()
    visitor.go_to("Analyse", "Mode").upload("above a megabyte.csv", column(120_000, 30.4))
    assert "30." in visitor.answer
    assert visitor.page.url.startswith(f"{proxy}/mode?")
    assert "above a megabyte.csv" in visitor.download("Record").read_text()
    visitor.upload("small.csv", column(50, 0))
    assert visitor.leave() == []
