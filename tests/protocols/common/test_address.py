"""Typed and pasted addresses. No request is sent to any of them."""

import pytest

from custom_components.gateway_bridge.model import InvalidValueError
from custom_components.gateway_bridge.protocols.common.address import candidates


def urls(text):
    return [
        str(url)
        for url in candidates(text, ports=(80, 8081), api_path="/open-api(?:/|$)")
    ]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("iHost.local", ["http://ihost.local", "http://ihost.local:8081"]),
        (' "hub:80"\n', ["http://hub"]),
        ("\ufeff<HTTP://hub/>", ["http://hub"]),
        ("https://me:secret@hub:8443/#/home", ["https://hub:8443"]),
        ("http://hub/Open-API/v1/sse/bridge?access_token=x", ["http://hub"]),
        ("hub:81/my/prefix/open-api/v2", ["http://hub:81/my/prefix", "http://hub:81"]),
        ("2001:db8::1", ["http://[2001:db8::1]", "http://[2001:db8::1]:8081"]),
        ("2001:DB8::1/", ["http://[2001:db8::1]", "http://[2001:db8::1]:8081"]),
        ("https://2001:db8::1/open-api", ["https://[2001:db8::1]"]),
        ("\u201c//hub:81/?next=http://other\u201d", ["http://hub:81"]),
        ("[2001:db8::1]:81", ["http://[2001:db8::1]:81"]),
    ],
)
def test_address_gives_its_candidate_urls(text, expected):
    assert urls(text) == expected


@pytest.mark.parametrize(
    "text",
    [
        "",
        " ",
        "http://",
        "ftp://hub",
        "hub:0",
        "hub:65536",
        "hub:port",
        "a..b",
        "a" * 64,
        "[::1",
        "h*b",
        "/path",
    ],
)
def test_invalid_address_is_refused(text):
    with pytest.raises(InvalidValueError):
        urls(text)
