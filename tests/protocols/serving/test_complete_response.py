"""A reply that sends itself sends what aiohttp's own reply would."""

import re

from aiohttp import web
import pytest

from custom_components.gateway_bridge.protocols.serving.complete_response import (
    AdjustableResponse,
)
from custom_components.gateway_bridge.serve.port import async_open_port
from homeassistant.setup import async_setup_component
from tests.common import free_port
from tests.serve.common import send_raw

KINDS = {"/ours": AdjustableResponse, "/aiohttp": web.Response}
LAST = "GET /aiohttp HTTP/1.1\r\nHost: x\r\nStatus: 200\r\nConnection: close\r\n\r\n"
SENT = []
DATE = re.compile(rb"Date: \w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT")


async def answer(request):
    status = int(request.headers["Status"])
    response = KINDS[request.path](
        status=status,
        body=b"" if status == 304 else b"[1]",
        headers={"Server": ""},
        content_type="application/json",
    )
    match request.headers.get("Wants"):
        case "cookie":
            response.cookies["name"] = "value"
        case "gzip":
            response.enable_compression(web.ContentCoding.gzip)
        case "chunks":
            response.enable_chunked_encoding()
        case "to close":
            response.force_close()
    SENT.append(response)
    return response


@pytest.fixture
async def port(hass, socket_enabled):
    assert await async_setup_component(hass, "http", {})
    runner = await async_open_port(hass, answer, number := free_port(), "127.0.0.1")
    yield number
    await runner.cleanup()


@pytest.mark.parametrize("status", [200, 304, 404])
@pytest.mark.parametrize(
    ("first_line", "more"),
    [
        ("GET {} HTTP/1.1", ""),
        ("HEAD {} HTTP/1.1", ""),
        ("GET {} HTTP/1.1", "Connection: close\r\n"),
        *(
            ("GET {} HTTP/1.1", f"Wants: {wish}\r\n")
            for wish in ("cookie", "gzip", "chunks", "to close")
        ),
        ("GET {} HTTP/1.0", ""),
        ("GET {} HTTP/1.0", "Connection: keep-alive\r\n"),
    ],
)
async def test_bytes_and_connection_are_as_with_aiohttp(port, first_line, more, status):
    replies = []
    for path in KINDS:
        head = f"{first_line.format(path)}\r\nHost: x\r\nStatus: {status}\r\n{more}\r\n"
        keeps_open = "close" not in more and ("1.1" in first_line or more)
        SENT.clear()
        reply = await send_raw(port, (head + (LAST if keeps_open else "")).encode())
        assert reply.count(b"HTTP/1.") == (2 if keeps_open else 1)
        # The access log reads the length.
        replies.append(
            (DATE.sub(b"Date", reply), SENT[0].body_length, SENT[0].prepared)
        )
    assert replies[0] == replies[1]
