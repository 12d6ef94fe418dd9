"""Malformed HTTP requests."""

import gzip
import json
from unittest.mock import patch

import pytest

from custom_components.gateway_bridge.protocols.ihost import wire
from custom_components.gateway_bridge.protocols.serving import request as request_module
from tests.serve.common import IHOST_PREFIX, complaints, own_port, send_raw
from tests.serve.entities import Switch

BIG = b" " * (request_module.MAX_BODY + 1)
BOMB = gzip.compress(BIG * 20)


@pytest.fixture(params=["own port", "view"])
async def send(request, serve_ihost):
    """Return a function that sends a raw request and returns the reply's body."""
    options = own_port()
    caller = await serve_ihost(Switch("Pump"), **options)
    port = options["port"]
    prefix = ""
    if request.param == "view":
        port = caller.session.port
        prefix = IHOST_PREFIX

    async def send(method, path, headers, body=b""):
        head = (
            f"{method} {prefix}/open-api/v1/rest/{path} HTTP/1.1\r\n{headers}\r\n"
            f"Authorization: Bearer {caller.token}\r\nConnection: close\r\n\r\n"
        )
        reply = await send_raw(port, head.encode("latin-1") + body)
        return json.loads(reply.partition(b"\r\n\r\n")[2])

    return send


async def test_malformed_host_header_is_handled_without_a_warning(send, caplog):
    for host in ("a:b", "[", "xn--", "xn--a", "\xff", "a\xff", ":80", "a:99999"):
        reply = await send("GET", "bridge", f"Host: {host}")
        assert reply["error"] == 400 or reply["data"]["ip"].isascii(), host
    assert not complaints(caplog)


@pytest.mark.parametrize(
    ("headers", "body", "message"),
    [
        (
            "Transfer-Encoding: chunked",
            b"%x\r\n%b\r\n0\r\n\r\n" % (len(BIG), BIG),
            "the body is over 256 KB",
        ),
        (
            f"Content-Encoding: gzip\r\nContent-Length: {len(BOMB)}",
            BOMB,
            "the body is over 256 KB",
        ),
        (
            "Content-Encoding: gzip\r\nContent-Length: 12",
            b"not gzip at!",
            "the body did not arrive whole",
        ),
    ],
    ids=["chunked", "inflating", "not gzip"],
)
async def test_oversized_or_corrupt_body_is_refused(
    send, caplog, headers, body, message
):
    reply = await send("PUT", "devices/1", f"Host: a\r\n{headers}", body)
    assert (reply["error"], reply["message"]) == (400, message)
    assert not complaints(caplog)


async def test_incomplete_body_times_out(serve_ihost, monkeypatch):
    monkeypatch.setattr(request_module, "BODY_TIMEOUT", 0.01)
    caller = await serve_ihost()
    reply = await caller.request(
        "PUT", "devices/1", b"{", headers={"Content-Length": "9"}
    )
    assert reply["message"] == "the body did not arrive whole"


async def test_own_port_refuses_invalid_http_without_a_warning(serve_ihost, caplog):
    await serve_ihost(**(options := own_port()))
    for request in (b"\x16\x03\x01\x02\x00", b"GET /\xff HTTP/1.1\r\nHost: a\r\n\r\n"):
        assert b" 400 " in await send_raw(options["port"], request)
    assert not complaints(caplog)


async def test_internal_error_reveals_no_details_to_the_caller(serve_ihost):
    caller = await serve_ihost(Switch("Pump"))
    with patch.object(wire, "write_device", side_effect=KeyError("secret")):
        reply = await caller.request("GET", "devices")
    assert reply == {"error": 500, "data": {}, "message": "internal error"}
