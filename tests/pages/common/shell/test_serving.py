"""Which host names a server answers to."""

import pytest
import streamlit as st

from pages.common.shell import serving


@pytest.mark.parametrize(
    ("options", "allowed"),
    [
        ({"server.address": "127.0.0.1"}, "127.0.0.1"),
        ({"server.address": "127.0.0.2"}, "127.0.0.2"),
        ({"server.address": "::1"}, "localhost"),
        (
            {"server.address": "localhost", "server.corsAllowedOrigins": ["https://a.org:8"]},
            "a.org",
        ),
        ({"server.address": "0.0.0.0"}, None),
        ({"server.address": "192.168.1.20"}, None),
        ({"server.address": "127.0.0.1", "server.allowedHosts": ["*"]}, None),
    ],
)
def test_only_a_loopback_server_without_a_list_is_given_one(monkeypatch, options, allowed):
    monkeypatch.setattr(st, "get_option", ({"server.corsAllowedOrigins": []} | options).get)
    names = serving.own_names()
    assert (allowed in names) if allowed else names == []


@pytest.mark.parametrize("host", ["localhost", "LOCALHOST.:80", "a.localhost:1", "[::1]:8501"])
def test_a_host_is_known_by_its_name(host):
    assert serving.is_among(host, ["localhost", "*.localhost", "::1"])


@pytest.mark.parametrize(
    "host", ["", "localhost.example.org", "notlocalhost", "a@localhost", "localhost/a", "[::1"]
)
def test_any_other_host_is_refused(host):
    assert not serving.is_among(host, ["localhost", "*.localhost", "::1"])


@pytest.mark.parametrize(
    ("options", "url"),
    [
        ({"server.address": "127.0.0.1"}, "http://127.0.0.1:8600"),
        ({"server.address": "::1", "server.baseUrlPath": "/a/"}, "http://[::1]:8600/a"),
        ({"server.address": "0.0.0.0"}, "http://localhost:8600"),
    ],
)
def test_the_browser_is_opened_at_the_servers_address(monkeypatch, options, url):
    usual = {"browser.serverAddress": "localhost", "browser.serverPort": 8600}
    monkeypatch.setattr(st, "get_option", (usual | {"server.baseUrlPath": ""} | options).get)
    assert serving.own_url() == url
