"""Which host names a server answers to."""

import pytest
import streamlit as st

from pages.common.shell import internals, serving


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
    lists = []
    monkeypatch.setattr(st, "get_option", ({"server.corsAllowedOrigins": []} | options).get)
    monkeypatch.setattr(internals, "allow_hosts", lists.append)
    serving.restrict_hosts()
    assert (allowed in lists[0]) if allowed else lists == []
